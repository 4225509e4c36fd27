/* Classes of the links across the lines. The links of a class are so alike that they share the
 * weights of their levels, and the evidence from which those are learnt.
 *
 * A link is seen from its inner end, the one nearer to line v. The *lead* axis there is the one
 * with the largest distance, or the wrapping axis. A class has a zone of that distance, a zone of
 * the distance to the side, and says whether the link runs along the lead axis or across it. Zones
 * hold one distance near v and near the far end, and grow geometrically in between, so their number
 * grows like the logarithm of the extent. */
#pragma once

#include "z2surf/model/lines.h"

/* The lead axis at a separation. On a tie it is `preferred`. */
static inline int links_lead(const Family *family, const int distance[MAX_ACROSS], int preferred) {
  if (family->wrap_axis != NO_AXIS)
    return family->wrap_axis;
  int lead = preferred;
  for (int i = 0; i < family->across; i++)
    lead = distance[i] > distance[lead] ? i : lead;
  return lead;
}

/* Whether an axis has classes of its own: it can lead, and no equivalent axis comes before it. */
static inline bool links_has_classes(const Family *family, int i) {
  return family->twin[i] == i && (family->wrap_axis == NO_AXIS || family->wrap_axis == i);
}

/* The number of those classes. */
int links_class_count(const Family *family, int i);

/* The class, counted over all families, of the link along axis i from its inner end. */
int links_class(const Family *family, const int distance[MAX_ACROSS], int i);

/* The same for a link on a lead axis itself. */
int links_axis_class(const Family *family, int i, int distance);

/* The earlier class that a class of lead axis i resembles most, or -1 for the axis's first. */
int links_parent(const Family *family, int i, int link_class);
