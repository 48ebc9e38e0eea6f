/* The interface between Merit and a compiled control law. The manual's laws.md explains it, and
 * law.hpp wraps it for C++.
 *
 * A later version only adds members at the ends of these structures, so a law that is built with
 * this one keeps working. Powers are in MW, prices in $/MWh, and texts in UTF-8. */
#ifndef MERIT_LAW_H
#define MERIT_LAW_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define MERIT_LAW_VERSION 2

#define MERIT_MOST_NUMBERS 1024 /* in one list that is sent */
#define MERIT_MOST_RECORDS 16   /* names that one unit records, beside price */

/* Merit refuses a fleet that lacks what a law needs, before it starts. */
#define MERIT_NEEDS_TWO_WAY_LINKS 1U
#define MERIT_NEEDS_STRICTLY_CONVEX_COSTS 2U

struct merit_parameter {
  const char* name;
  double value;
};

/* The one unit that an instance of the law controls. It lasts as long as the instance. */
struct merit_unit {
  const char* id;
  double pmin_mw; /* these two follow its ramps, the weather, its charge, events and its plant */
  double pmax_mw;
  double initial_mw;
  uint64_t seed; /* for random numbers: it differs from unit to unit, and with the scenario's */
  const struct merit_parameter* parameters;
  size_t parameter_count;
  /* a, b and c if the cost is f(P) = a + bP + cP², and else NULL. */
  const double* quadratic;

  double (*cost)(const struct merit_unit* unit, double p_mw);
  double (*marginal)(const struct merit_unit* unit, double p_mw);
  /* The P within the limits that minimises f(P) - price P. */
  double (*supply)(const struct merit_unit* unit, double price);
  /* The P within the limits that minimises f(P) + (P - y)² / (2q). It is NaN if q < 0. */
  double (*prox)(const struct merit_unit* unit, double y_mw, double q);
  /* Gives up: the law is not stepped again. `file` may be NULL and `line` 0. */
  void (*fail)(const struct merit_unit* unit, const char* file, int line, const char* cause);
};

/* A unit that this one is configured to hear, to send to, or both. */
struct merit_neighbour {
  const char* id;
  double hear_weight;
  double send_weight;
  int is_speaker;  /* it lives, and this unit hears it */
  int is_listener; /* it lives, and hears this unit */
  int has_joined;  /* a link with it has come since the last step */
  int has_gone;    /* a link with it has gone since the last step; a restart can set both */

  int is_heard; /* it is a speaker and has sent a list, which the rest describe */
  int is_fresh; /* the list has arrived since the last step */
  uint64_t age; /* steps since it arrived; 0 if it is fresh */
  const double* values;
  size_t value_count; /* 0 unless it is heard */
};

/* One step. It and the lists in it last until the step returns. */
struct merit_tick {
  uint64_t number; /* 1 at the instance's first step */
  double seconds;  /* the length of a tick */
  double load_mw; /* that this unit serves, with any that it has adopted, its losses and its trim */
  uint64_t units; /* that can all reach each other, this one too, as last counted */
  double lateness; /* ticks by which loss and delay have lately held up the slowest link */
  double token;    /* the sum of those that leavers have handed over since the last step */
  /* A neighbour keeps its place. `merit add` may append more. */
  const struct merit_neighbour* const* neighbours;
  size_t neighbour_count;

  /* These return NULL, or else why the call was wrong. The law has then failed. */

  /* To one neighbour, or with NULL to all. Only listeners get it, and of several lists the last. */
  const char* (*send)(const struct merit_tick* tick, const struct merit_neighbour* to,
                      const double* values, size_t count);
  /* For states.csv, plots and metrics. A value stands until the next under its name. */
  const char* (*record)(const struct merit_tick* tick, const char* name, double value);
  /* What one listener is to get as its `token`, should this unit leave cleanly. */
  const char* (*offer_token)(const struct merit_tick* tick, double token);

  /* Since version 2: what meters at this unit read. Each is NaN while there is no such reading. */
  double frequency_hz;
  double output_mw;
  double available_mw; /* by the sun or the wind */
  double energy_mwh;   /* in its battery */
  double nominal_hz;
  double trim_mw; /* the part of load_mw that algorithm.restore has added */
};

/* Simulations call these from several threads at once, each for instances of its own. */
struct merit_law {
  uint32_t version; /* MERIT_LAW_VERSION */
  uint32_t needs;
  /* Makes an instance, for one start of one unit. It returns NULL only after `fail`. */
  void* (*create)(const struct merit_law* law, const struct merit_unit* unit);
  /* Returns the set-point, which Merit clamps to the unit's limits. */
  double (*step)(void* instance, const struct merit_tick* tick);
  void (*destroy)(void* instance);
};

/* The one function that a law's library defines. */
__attribute__((visibility("default"))) const struct merit_law* merit_law_entry(void);

#ifdef __cplusplus
}
#endif

#endif
