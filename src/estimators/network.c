#include "z2surf/estimators/network.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"

/* A link that has too few data keeps this much of its weight, and spoils what depends on it by more
 * than the second. So it does no harm where there is another way round. */
static const double UNKNOWN_WEIGHT = 1e-9, HARMLESS_DEPENDENCE = 1e-6;

/* The links from one site to the next lie in series, and act as one. Without their levels the
 * matrix has a narrow band. */
typedef struct {
  size_t near, far; /* sites */
  double weight;
} Edge;

typedef struct {
  const Ensemble *ensemble;
  Stations stations;
  int site_count;
  size_t *site_of;  /* by station: the number of its site */
  Quantities rises; /* by edge */
  Edge *edges;
  gsl_matrix *laplacian; /* of the sites, as a band and factorised */
  double *log_z;         /* by site */
} Network;

double network_weight(const Stations *stations, const Link *link) {
  const double across = 0.3; /* such links are counted less often, and matter less */
  double near = stations->at[link->end[0].station].lanes,
         far = stations->at[link->end[1].station].lanes;
  return near * far / (near + far) * (link->end[0].ladder < 2 ? 1 : across);
}

/* Solves for the potential of these sources, in place, with site 0 earthed. */
static void solve(const Network *network, double *sources) {
  gsl_vector_view view = gsl_vector_view_array(sources, (size_t)network->site_count);
  sources[0] = 0;
  gsl_linalg_cholesky_band_svx(network->laplacian, &view.vector);
}

static void measure_edge(Network *network, const Evidence *evidence, int number) {
  const Stations *stations = &network->stations;
  const Sample *sample = &evidence->samples[TABLE_FINE];
  const ColumnBlock *ends[] = {evidence_block(evidence, "links/near"),
                               evidence_block(evidence, "links/far")};
  int first = number * stations->levels, last = first + stations->levels - 1;
  Quantity rise = quantity_create(network->ensemble, 0);
  double resistance = 0;
  for (int link = first; link <= last; link++) {
    resistance += 1 / network_weight(stations, &stations->links[link]);
    for (int side = 0; side < 2; side++) {
      Quantity mean = sample_log(sample, ends[side]->first + link);
      quantity_add(&rise, side ? -1 : 1, &mean);
      quantity_destroy(&mean);
    }
  }
  rise.value = rise.known ? rise.value : 0;
  network->rises.at[number] = rise;
  network->edges[number] = (Edge){network->site_of[stations->links[first].end[0].station],
                                  network->site_of[stations->links[last].end[1].station],
                                  (rise.known ? 1 : UNKNOWN_WEIGHT) / resistance};
}

static void fit(Network *network) {
  int band = 1;
  for (const Edge *edge = network->edges; edge < network->edges + network->rises.count; edge++)
    band = max_int(band, (int)(edge->far - edge->near) + 1);
  gsl_matrix *matrix = network->laplacian =
      gsl_matrix_calloc((size_t)network->site_count, (size_t)band);
  gsl_matrix_set(matrix, 0, 0, 1);
  for (int e = 0; e < network->rises.count; e++) {
    size_t near = network->edges[e].near, far = network->edges[e].far;
    double weight = network->edges[e].weight;
    *gsl_matrix_ptr(matrix, near, 0) += weight;
    *gsl_matrix_ptr(matrix, far, 0) += weight;
    *gsl_matrix_ptr(matrix, near, far - near) -= near > 0 ? weight : 0;
    network->log_z[near] -= weight * network->rises.at[e].value;
    network->log_z[far] += weight * network->rises.at[e].value;
  }
  gsl_linalg_cholesky_band_decomp(matrix);
  solve(network, network->log_z);
}

static void *create(Evidence *evidence) {
  Network *network = allocate(1, sizeof *network);
  Stations stations = stations_create(evidence->model);
  int edges = stations.link_count / stations.levels;
  *network = (Network){.ensemble = &evidence->samples[TABLE_FINE].ensemble,
                       .stations = stations,
                       .site_of = allocate((size_t)stations.count, sizeof(size_t)),
                       .rises = {edges, allocate((size_t)edges, sizeof(Quantity))},
                       .edges = allocate((size_t)edges, sizeof(Edge))};
  for (int s = 0; s < stations.count; s++) {
    network->site_count += stations.at[s].level == 0;
    network->site_of[s] = (size_t)network->site_count - 1;
  }
  network->log_z = allocate((size_t)network->site_count, sizeof(double));
  for (int e = 0; e < edges; e++)
    measure_edge(network, evidence, e);
  fit(network);
  return network;
}

static void destroy(void *work) {
  Network *network = work;
  stations_destroy(&network->stations);
  quantities_destroy(&network->rises);
  gsl_matrix_free(network->laplacian);
  free(network->site_of);
  free(network->edges);
  free(network->log_z);
  free(network);
}

const Stations *network_stations(Evidence *evidence) {
  return &((Network *)evidence_shared(evidence, create, destroy))->stations;
}

/* Makes a quantity depend on ln Z, by these derivatives by site. It uses their array up. */
static void depend_on_stations(Quantity *quantity, const Network *network, double *derivatives) {
  solve(network, derivatives);
  for (int e = 0; e < network->rises.count; e++) {
    const Edge *edge = &network->edges[e];
    const Quantity *rise = &network->rises.at[e];
    double flow = edge->weight * (derivatives[edge->far] - derivatives[edge->near]);
    if (fabs(flow) > (rise->known ? 1e-12 : HARMLESS_DEPENDENCE)) /* the rest is rounding */
      quantity_depend(quantity, flow, rise);
  }
  free(derivatives);
}

/* The logarithm of a sum. */
static double log_sum(const Network *network, const StationSum *sum) {
  double largest = -INFINITY, total = 0;
  for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
    largest = fmax(largest, network->log_z[network->site_of[term->station]]);
  for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
    total += term->factor * portable_exp(network->log_z[network->site_of[term->station]] - largest);
  return largest + portable_log(total);
}

static double share_of(const Network *network, const Term *term, double log_total) {
  return term->factor * portable_exp(network->log_z[network->site_of[term->station]] - log_total);
}

static Quantity log_of(const Network *network, const StationSum *sum) {
  Quantity logarithm = quantity_create(network->ensemble, log_sum(network, sum));
  logarithm.known = sum->count > 0 && network->ensemble->bins >= FEWEST_BINS;
  double *derivatives = allocate((size_t)network->site_count, sizeof *derivatives);
  for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
    derivatives[network->site_of[term->station]] += share_of(network, term, logarithm.value);
  if (logarithm.known)
    depend_on_stations(&logarithm, network, derivatives);
  else
    free(derivatives);
  return logarithm;
}

/* Without its image, the ground state's part of a row is a cosh about y = L. This is its mass, from
 * the first and the last row of the focus. */
static Quantity focus_mass(const Network *network) {
  const Stations *stations = &network->stations;
  const int *focus = stations->choice.focus, extent = stations->family.extent[0];
  Quantity mass = quantity_create(network->ensemble, 0);
  for (int end = 0; end < 2; end++) {
    StationSum sum = stations_sum(stations, RAY_SLICES, 0, focus[end]);
    sum.count = sum.direct;
    Quantity row = log_of(network, &sum);
    quantity_add(&mass, (end ? -1.0 : 1.0) / (focus[1] - focus[0]), &row);
    quantity_destroy(&row);
    free(sum.terms);
  }
  mass.known = mass.known && mass.value > 0;
  double slope = mass.value;
  for (int pass = 0; pass < 20 && mass.known; pass++)
    mass.value = slope + (portable_log1p(portable_exp(-2 * mass.value * (extent - focus[1]))) -
                          portable_log1p(portable_exp(-2 * mass.value * (extent - focus[0])))) /
                             (focus[1] - focus[0]);
  return mass;
}

/* Adds the row L - y, as that cosh has it. */
static void add_image(Quantity *log_c, const Quantity *mass, int extent, int y) {
  double m = mass->value, gap = extent - 2 * y;
  double image = portable_exp(-m * gap) * (1 + portable_exp(-2 * m * y)) /
                 (1 + portable_exp(-2 * m * (extent - y)));
  log_c->value += portable_log1p(image);
  quantity_depend(log_c, -gap * image / (1 + image), mass);
}

Quantities network_logs(Evidence *evidence, Ray ray, int axis) {
  const Network *network = evidence_shared(evidence, create, destroy);
  const Stations *stations = &network->stations;
  Quantities logs = {.count = ray_length(&stations->family, ray, axis)};
  logs.at = allocate((size_t)logs.count, sizeof(Quantity));
  Quantity mass = {0};
  for (int distance = 0; distance < logs.count; distance++) {
    StationSum sum = stations_sum(stations, ray, axis, distance);
    logs.at[distance] =
        sum.count > 0 ? log_of(network, &sum) : (Quantity){network->ensemble, false, 0, NULL};
    if (sum.count > 0 && sum.continued) {
      mass = mass.fluctuation ? mass : focus_mass(network);
      add_image(&logs.at[distance], &mass, stations->family.extent[0], distance);
    }
    free(sum.terms);
  }
  quantity_destroy(&mass);
  return logs;
}

Quantity network_vacuum_area(Evidence *evidence) {
  const Network *network = evidence_shared(evidence, create, destroy);
  StationSum vacua = stations_sum(&network->stations, RAY_VACUUM, 0, 0);
  Quantity mean = quantity_create(network->ensemble, 0);
  double log_total = log_sum(network, &vacua), areas[1 << MAX_ACROSS];
  for (int v = 0; v < vacua.count; v++) {
    Quantity area = evidence_value(evidence, "lanes/vacuum_area", v);
    areas[v] = area.value;
    quantity_add(&mean, share_of(network, &vacua.terms[v], log_total), &area);
    quantity_destroy(&area);
  }
  double *derivatives = allocate((size_t)network->site_count, sizeof *derivatives);
  for (int v = 0; v < vacua.count; v++)
    derivatives[network->site_of[vacua.terms[v].station]] +=
        share_of(network, &vacua.terms[v], log_total) * (areas[v] - mean.value);
  depend_on_stations(&mean, network, derivatives);
  free(vacua.terms);
  return mean;
}

double network_row_edge(Evidence *evidence, int y) {
  const Network *network = evidence_shared(evidence, create, destroy);
  StationSum row = stations_sum(&network->stations, RAY_SLICES, 0, y);
  double log_total = log_sum(network, &row), share = 0;
  for (const Term *term = row.terms; term < row.terms + row.count; term++)
    share += term->outermost ? share_of(network, term, log_total) : 0;
  free(row.terms);
  return share;
}
