/* The occupied plaquettes after a round of the snake. */
#pragma once

#include "z2surf/snake/snake.h"

/* Fills in the areas of the coordinator's `last`. All ranks must call it. */
void lane_areas_count(const LaneSweeper *sweeper, const LaneField *field, int64_t round,
                      MPI_Comm comm, SnakeRound *last);
