/* A model of the token handover and the round of agent/membership/, for Spin.
   check.sh runs it, and docs/model.md says what it shows and what it leaves out.

     round.pml        the options, the network and the faults
     membership.pml   the protocol, function by function
     properties.pml   what must hold
     state.pml        the types and variables
     bookkeeping.pml  what keeps the search small */

/* -DSHAPE: the links. */
#define LINE 5      /* 0-1-2 */
#define VEE 3       /* 1-0-2 */
#define TRIANGLE 7
#define LINE4 37    /* 0-1-2-3 */
#define RING4 45
#ifndef SHAPE
#define SHAPE TRIANGLE
#endif
#if SHAPE < 8
#define N 3
#else
#define N 4
#endif

/* -DKINDS: the faults that may happen, joined by +. -DFAULTS: how many in a run. */
#define LEAVE 1
#define CRASH 2
#define SUSPICION 4 /* one end drops a link that works, and takes it up again */
#define CUT 8       /* a link is cut, and may be mended */
#define TIMEOUT 16  /* a leaver's or a joiner's patience ends while answers are still to come */
#define NEW_TERM 32 /* a unit starts a term, as it does on losing a path that is not its parent's */
#define ANY 63
#ifndef KINDS
#define KINDS ANY
#endif
#ifndef FAULTS
#define FAULTS 1
#endif

#ifndef RESTARTS
#define RESTARTS 0  /* how often a unit that crashed or left may start again; at most 2 */
#endif
#ifndef LATE
#define LATE 0      /* 1: at any time, the network may be holding back one greeting */
#endif
#ifndef BATCH
#define BATCH 0     /* 1: a tick may take greetings from several neighbours */
#endif
#ifndef COLD
#define COLD 0      /* 1: search from the first tick, and not from a settled fleet */
#endif
#ifndef EXACT
#define EXACT 0     /* 1: require that the shares add up to the load after every step */
#endif

/* -DBUG: a planted bug. */
#define CHECK_IGNORED 1
#define TOKEN_RETAKEN 2
#define TOKEN_DROPPED 3
#define LATE_TOKEN_TAKEN 4
#define SILENT_HEIR_REPLACED 5
#define PARTING_IGNORED 6
#define ADOPTED_KEPT 7
#define NET_NOT_CANCELLED 8
#define ORPHAN_KEEPS_TERM 9
#define REPORT_ALWAYS_NEW 10
#define NEW_LIFE_AS_HEIR 11
#define SIGNED_TWICE 12
#ifndef BUG
#define BUG 0
#endif

/* -DSTRICT: a stronger form of a property, which the protocol does not have. */
#define NOT_MADE_UP 1
#ifndef STRICT
#define STRICT 0
#endif

#include "state.pml"
#include "properties.pml"
#include "membership.pml"
#include "bookkeeping.pml"

/* Events. A unit `drops` a neighbour when the silence is over, and `doubts` one that it still hears
   when the acknowledgement of its own link runs out. It `stops` by a crash, or after it has left. */
mtype = { starts, ticks, hears, will_hear_late, hears_late, drops, doubts, leaves, stops, times_out,
          cuts, mends, starts_term };

#define MAY(kind) ((KINDS & kind) && faults < FAULTS && !is_booting)
/* The lower-numbered units whose pair with this one is in the set. Both ends of a link would make
   the same cut, so only the higher one does. */
#define LOWER(pairs) (((pairs) >> (me * (me - 1) / 2)) & (BIT(me) - 1))

/* While booting, the choice is the lowest. */
inline pick(units) {
  if
  :: HAS(units, 0) -> other = 0
  :: HAS(units, 1) && !(is_booting && (units) & 1) -> other = 1
  :: HAS(units, 2) && !(is_booting && (units) & 3) -> other = 2
  :: HAS(units, 3) && !(is_booting && (units) & 7) -> other = 3
  fi
}

inline choose_event() {
  if
  :: self.incarnation == 0 && (!is_booting || turn == me) -> event = starts
  :: self.is_tick_due && (!is_booting || turn == me) -> event = ticks
  :: self.news && (!is_booting || (turn == me && !self.is_tick_due)) ->
     event = hears; pick(self.news)
  :: self.silent -> event = drops; pick(self.silent)
  :: self.doubted -> event = doubts; pick(self.doubted)
  :: self.phase == left -> event = stops
  :: self.has_timer && is_quiet -> event = times_out
#if LATE
  :: self.news && late_to == NOBODY && !is_booting -> event = will_hear_late; pick(self.news)
  :: late_to == me && is_running(me) -> event = hears_late; other = late_from
#endif

  :: MAY(LEAVE) && is_active(me) -> faults++; event = leaves
  :: MAY(CRASH) && is_running(me) -> faults++; event = stops
  :: MAY(SUSPICION) && self.in_touch -> faults++; event = drops; pick(self.in_touch)
  :: MAY(CUT) && LOWER(SHAPE & ~cut) ->
     faults++; event = cuts; pick(LOWER(SHAPE & ~cut))
  :: MAY(TIMEOUT) && self.has_timer && !is_quiet -> faults++; event = times_out
  :: MAY(NEW_TERM) && is_active(me) -> faults++; event = starts_term
  :: LOWER(cut) -> event = mends; pick(LOWER(cut))
  :: self.phase == down && self.incarnation > 0 && restarts < RESTARTS ->
     restarts++; event = starts
  fi
}

#if LATE
inline clear_late() {
  copy_greeting(late, blank);
  late_from = NOBODY;
  late_to = NOBODY
}
#endif

/* Puts the greeting from `other` in `greeting`, and sets `flag` if Neighbour::is_new(). */
inline fetch() {
#if LATE
  if
  :: event == hears_late ->
     copy_greeting(greeting, late);
     place = PLACE(me, other);
     flag = greeting.incarnation >= there.incarnation || !there.is_audible;
     clear_late()
  :: else ->
     address(other, me);
     flag = (event == hears);
     if
     :: event == will_hear_late -> copy_greeting(late, greeting); late_from = other; late_to = me
     :: event == hears && late_from == other && late_to == me &&
        late.incarnation == greeting.incarnation ->
        /* Overtaken. Its sequence will be refused whenever it comes, so that may as well be now. */
        clear_late()
     :: else
     fi
  fi
#else
  address(other, me);
  flag = true
#endif
}

inline apply_event() {
  peer = other;
  if
  :: event == hears || event == hears_late || event == will_hear_late ->
     fetch();
     place = PLACE(me, peer);
     if
     :: flag -> receive()
     :: else
     fi
  :: event == drops -> place = PLACE(me, peer); hang_up(); there.is_audible = false
  :: event == doubts -> neighbour[PLACE(me, peer)].is_acknowledged = false
  :: event == starts ->
     self.incarnation++;
     self.phase = joining;
     self.is_patient = true;
     self.term = TERM(0, me);
     is_count_due = true;
     is_report_due = true
  :: event == leaves -> leave()
  :: event == stops -> self.phase = down
  :: event == times_out ->
     self.phase = (self.phase == leaving -> left : self.phase);
     self.is_patient = false;
     is_count_due = true
  :: event == cuts || event == mends -> cut = cut ^ BIT(PAIR(me, peer))
  :: event == starts_term -> start_term(); is_count_due = true
  :: else
  fi
}

/* A step is one event at one unit, and the tick that follows it. A unit repeats its greetings at
   every tick, so one that its neighbour does not hear before the next change is lost. */
active [N] proctype agent() {
  mtype event;
  byte other;
#if BATCH
  byte heard;
  bit was_count_due;
#endif

end:
  do
  :: atomic {
       choose_event();
#if BATCH
again: skip;
#endif
       d_step {
         if
         :: event == hears || event == hears_late || event == will_hear_late || event == drops ||
            event == doubts || event == cuts || event == mends ->
            printf("unit %d %e %d\n", me, event, other)
         :: else -> printf("unit %d %e\n", me, event)
         fi;
         is_report_due = false;
         is_count_due = false;
         apply_event();
#if BATCH
         was_count_due = was_count_due || is_count_due;
         heard = heard | BIT(other);
#endif
         skip
       }
#if BATCH
       if
       :: (event == hears || event == hears_late || event == drops) && !is_booting &&
          (self.news & ~heard) -> event = hears; pick(self.news & ~heard); goto again
       :: true
       fi;
#endif
       d_step {
#if BATCH
         is_count_due = was_count_due;
         is_report_due = (event == starts || event == starts_term);
         was_count_due = false;
         heard = 0;
#endif
         if
         :: event != will_hear_late && event != cuts && event != mends -> tick()
         :: else
         fi;
         event = 0;
         other = 0
       }
       d_step { forget(); renumber(); on_step(); survey(); skip }
     }
  od
}
