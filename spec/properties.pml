/* What round.pml checks. Each assertion names its property, and check.sh looks for the name.
   docs/model.md states them in words. The protocol never reads the variables of this file. */

hidden byte no_partial_sum, no_unit_twice, one_heir, token_awaited, not_made_up, conserved;
hidden byte all_settled, links_in_use, load_served_once, carries_cancel, token_arrived;
#define REQUIRE(property, condition) property = (condition); assert(property)

/* Without restarts, mends or false suspicions, no link comes up in a fleet that has booted. */
#define LINKS_ONLY_FALL (!COLD && RESTARTS == 0 && !(KINDS & (SUSPICION | CUT)))

byte taken_by[LIVES];  /* for each leaver's life, 1 + the life that took its token */
short offering;        /* the lives that have begun to leave */
short made_up[LIVES];  /* for each of those, the members of sums since applied without it */
short in_transit_mw;   /* tokens that are offered and not taken */

hidden byte u, v, life, island, known, servers;
hidden short total_mw;

/* What unit `x` answers for, which is also its token. A joiner has served nothing. */
inline share_of(x) {
  mw = unit[x].carry_mw +
       LOAD_MW((unit[x].phase == joining -> unit[x].ledger & BIT(x) : BIT(x) | unit[x].adopted));
  EACH(v) {
    if
    :: IS_LINKED(x, v) -> mw = mw + term_mw(x, v, neighbour[PLACE(x, v)])
    :: else
    fi
  }
}

inline on_settle(sum) {
  printf("  applies a sum over units");
  for (life : 0 .. LIVES - 1) {
    if
    :: HAS(sum.members, life) -> printf(" %d", life % N)
    :: else
    fi
  }
  printf(", with a net carry of %d MW\n", sum.carry_mw);
  REQUIRE(no_partial_sum, !sum.has_double && (sum.claims & ~sum.members) == 0);
  REQUIRE(no_unit_twice, !HAS_SIGNER_TWICE(sum));
#if LINKS_ONLY_FALL || STRICT == NOT_MADE_UP
  for (life : 0 .. LIVES - 1) {
    if
    :: HAS(offering & ~sum.members, life) && taken_by[life] == 0 ->
       made_up[life] = made_up[life] | sum.members
    :: else
    fi
  }
#endif
}

inline on_leave() {
  offering = offering | BIT(LIFE(me, self.incarnation));
#if EXACT
  in_transit_mw = in_transit_mw + self.token_mw
#endif
}

inline on_take_token() {
  printf("  takes a token of %d MW\n", greeting.token_mw);
  life = LIFE(peer, greeting.incarnation);
  REQUIRE(one_heir, taken_by[life] == 0);
  REQUIRE(token_awaited, HAS(self.report.claims, life));
  REQUIRE(not_made_up, !HAS(made_up[life], LIFE(me, self.incarnation)));
  taken_by[life] = 1 + LIFE(me, self.incarnation);
#if EXACT
  in_transit_mw = in_transit_mw - greeting.token_mw
#endif
}

inline on_step() {
#if EXACT
  total_mw = in_transit_mw;
  EACH(u) {
    if
    :: is_active(u) -> share_of(u); total_mw = total_mw + mw
    :: else
    fi
  }
  REQUIRE(conserved, is_booting || total_mw == LOAD_MW(BIT(N) - 1));
#endif
  skip
}

/* Unit `u`'s island, from the network as it is and not from what the units believe. */
inline find_island() {
  island = BIT(u);
  for (k : 2 .. N) {
    EACH(a) {
      EACH(b) {
        if
        :: HAS(island, a) && IS_LINKED(a, b) && !IS_CUT(a, b) && is_running(b) ->
           island = island | BIT(b)
        :: else
        fi
      }
    }
  }
}

inline check_island() {
  known = island;
  total_mw = 0;
  EACH(a) {
    if
    :: HAS(island, a) ->
       REQUIRE(all_settled, unit[a].phase == settled && unit[a].term == unit[u].term &&
                            HAS(island, ROOT(unit[a].term)));
       known = known | unit[a].ledger;
       total_mw = total_mw + unit[a].carry_mw;
       EACH(b) {
         if
         :: IS_LINKED(a, b) ->
            k = (HAS(island, b) && !IS_CUT(a, b) -> counted : offered);
            REQUIRE(links_in_use, neighbour[PLACE(a, b)].link_in == k &&
                                  neighbour[PLACE(a, b)].link_out == k)
         :: else
         fi
       }
    :: else
    fi
  }
  EACH(b) {
    servers = 0;
    EACH(a) { servers = servers + HAS(island, a) * ((a == b) + HAS(unit[a].adopted, b)) }
    REQUIRE(load_served_once, servers == HAS(known, b))
  }
  REQUIRE(carries_cancel, total_mw == 0)
}

/* Nothing is left to happen, unless another fault does. */
inline on_rest() {
  printf("at rest\n");
  EACH(u) {
    if
    :: is_running(u) -> find_island(); check_island()
    :: else
    fi
  }
  REQUIRE(token_arrived, in_transit_mw == 0)
}

/* Accepts every endless run. Repeats are not steps and faults are bounded, so one would be a
   livelock. Needs pan's -a, and -DNOSTUTTER so that a run which ends is not taken for one. */
never {
accept_livelock:
  do
  :: true
  od
}
