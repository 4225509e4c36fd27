#include "z2surf/store/audit.h"

#include "checkpoint.h"
#include "segment.h"
#include "z2surf/base/agree.h"
#include "z2surf/chain/chain.h"

static void check_surfaces_on(Checkpoint *checkpoint, const Grid *grid, MPI_Comm team, int rank) {
  const Manifest *manifest = &checkpoint->manifest;
  const Model *model = &manifest->settings.model;
  for (int r = 0; r < manifest->settings.replicas; r++) {
    State state = state_create(&manifest->schema, model, grid, rank, r);
    checkpoint_load(checkpoint, rank == 0 ? manifest->replicas[r] : (ReplicaRecord){0}, &state,
                    team);
    if (!state.format->is_consistent(model, &state, team))
      hdf_reject(&checkpoint->file,
                 "the surface of replica %d breaks the constraint of its lines and sector", r);
    state_destroy(&state);
  }
}

/* On the largest grid that the ranks can form. */
static bool check_surfaces(Checkpoint *checkpoint, MPI_Comm world, Error *error) {
  const Model *model = &checkpoint->manifest.settings.model;
  int rank = 0, ranks = 0;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  Grid grid = {{1, 1, 1, 1}};
  while (ranks > 1 && !team_choose_grid(model, ranks, &grid))
    ranks--;
  MPI_Comm team = MPI_COMM_NULL;
  MPI_Comm_split(world, rank < ranks ? 0 : MPI_UNDEFINED, rank, &team);
  if (rank < ranks) {
    check_surfaces_on(checkpoint, &grid, team, rank);
    MPI_Comm_free(&team);
  }
  return agree(hdf_ok(&checkpoint->file, error), world, error);
}

bool audit_checkpoint(const char *directory, const char *name, uint64_t *identity, MPI_Comm world,
                      Audit *audit, Error *error) {
  Checkpoint checkpoint;
  Path path = path_join(directory, name);
  if (checkpoint_open(&checkpoint, path.text, identity, world, error) != FAULT_NONE)
    return false;
  const Manifest *manifest = &checkpoint.manifest;
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  *audit = (Audit){.replicas = manifest->settings.replicas, .segments = manifest->segment_count};
  for (int r = 0; r < audit->replicas && rank == 0; r++) {
    audit->bins += manifest_kept_bins(&manifest->replicas[r]);
    audit->lost_bins += manifest->replicas[r].lost_bins;
  }
  bool ok = agree(rank != 0 || segments_read(directory, manifest, NULL, error) == FAULT_NONE, world,
                  error) &&
            check_surfaces(&checkpoint, world, error);
  checkpoint_close(&checkpoint);
  return ok;
}
