/* The protocol. Each inline is the function of that name in agent/membership/, under
   `on_silence = trip`. `BUG == ...` is false unless that bug is planted. */

/* ---- Neighbour ---- */

/* DacLaw::use_links: what a link moved goes into the carry, so the unit's share stays. */
inline set_links(new_in, new_out) {
  mw = term_mw(me, peer, there);
  there.link_in = new_in;
  there.link_out = new_out;
  self.carry_mw = self.carry_mw + mw - term_mw(me, peer, there)
}

inline hang_up() {
  set_links(offered, offered);
  there.is_parting = false;
  there.is_acknowledged = false;
  there.is_renewed = false;
  there.header = 0
}

inline meet(new_incarnation) {
  hang_up();
  there.incarnation = new_incarnation;
  there.has_left = false;
  there.is_released = false;
  there.token_taken = false;
  there.farewell_heard = false;
  copy_note(there.note, blank.note)
}

/* resumed_tick_ = next_tick: no echo of an earlier greeting counts. */
inline resume() {
  greeting.is_echo_fresh = false;
  neighbour[PLACE(peer, me)].is_fresh = false;
#if LATE
  late.is_fresh = late.is_fresh && !(late_from == me && late_to == peer);
  late.is_echo_fresh = late.is_echo_fresh && !(late_from == peer && late_to == me)
#endif
}

#define knows_me (greeting.echo_incarnation == self.incarnation && greeting.is_echo_fresh)

inline neighbour_receive() {
  if
  :: !there.is_audible -> resume()
  :: else
  fi;
  there.is_audible = true;
  there.is_fresh = greeting.is_fresh;
  there.header = HEADER(greeting);
  there.is_renewed = knows_me && greeting.hearing;
  there.is_acknowledged = there.is_acknowledged || there.is_renewed;
  if
  :: greeting.is_leaving || there.has_left ->
     flag = (there.has_left -> there.is_parting : is_connected(there));
     set_links(offered, offered);
     there.is_parting = flag && !greeting.handed_over && !there.token_taken;
     there.has_left = true
  :: else -> a = (knows_me -> greeting.link : offered); set_links(a, there.link_out)
  fi
}

#define REVIEWED_OUT(n) \
  (n.has_left || !n.is_acknowledged -> offered : (n.is_released -> counted : suspended))

inline review_links() {
  EACH_NEIGHBOUR
    a = REVIEWED_OUT(there);
    set_links(there.link_in, a);
    there.is_parting = there.is_parting && !there.token_taken;
    is_count_due = is_count_due || STANDING(there) != there.standing
  END_NEIGHBOUR
}

/* ---- Departure ---- */

inline leave() {
  share_of(me);
  self.token_mw = mw;
  on_leave();
  self.ledger = self.ledger | self.may_publish * BIT(me);
  self.phase = leaving
}

inline departure_tick() {
  if
  :: !self.handed_over &&
     (self.heir == NOBODY ||
      (neighbour[PLACE(me, self.heir)].has_left &&
       (neighbour[PLACE(me, self.heir)].incarnation == self.heir_incarnation ||
        BUG == NEW_LIFE_AS_HEIR)) ||
      (BUG == SILENT_HEIR_REPLACED && !is_connected(neighbour[PLACE(me, self.heir)]))) ->
     self.heir = NOBODY;
     EACH_NEIGHBOUR
       self.heir = (self.heir == NOBODY && there.link_out != offered -> peer : self.heir)
     END_NEIGHBOUR;
     self.heir_incarnation =
       (self.heir == NOBODY -> 0 : neighbour[PLACE(me, self.heir)].incarnation)
  :: else
  fi;
  flag = true; /* all_told */
  EACH_NEIGHBOUR
    flag = flag && (!is_connected(there) || there.farewell_heard)
  END_NEIGHBOUR;
  self.phase = (flag && (self.handed_over || self.heir == NOBODY) -> left : self.phase)
}

/* ---- Round ---- */

#define has_note (is_connected(there) && there.note.term != 0) /* note_from() */
#define is_in_term (has_note && there.note.term == self.term)

inline enter(new_term, new_parent) {
  assert(NUMBER(new_term) < 60);
  self.term = new_term;
  self.parent = new_parent;
  self.closing = 0;
  is_report_due = true;
  for (k : me * (N - 1) .. me * (N - 1) + N - 2) {
    neighbour[k].closing = 0;
    neighbour[k].child_report = 0
  }
}

inline start_term() {
  a = TERM(NUMBER(self.term) + 1, me);
  enter(a, NOBODY)
}

#define is_another (there.standing / 32 != there.incarnation)
#define was_heard (there.standing / 4 % 4 != offered)
#define was_listening (there.standing % 4 != offered)

/* Sets `flag` if the tree rested on something that was lost. The paths from and to the root are
   taken to lead through the parent, and the fault NEW_TERM stands for the loss of any other. */
inline follow_link() {
  if
  :: there.standing != STANDING(there) ->
     there.standing_since = self.report_number + 1;
     is_report_due = true
  :: else
  fi;
  if
  :: is_another -> there.closing = 0; there.child_report = 0
  :: else
  fi;
  flag = flag || (self.parent == peer &&
                  (is_another || !is_connected(there) || (was_heard && there.link_in == offered) ||
                   (was_listening && there.link_out == offered)));
  there.standing = STANDING(there)
}

inline follow() {
  flag = false;
  EACH_NEIGHBOUR
    follow_link()
  END_NEIGHBOUR;
  if
  :: flag && BUG != ORPHAN_KEEPS_TERM -> start_term()
  :: else
  fi;
  EACH_NEIGHBOUR
    if
    :: has_note && outranks(there.note.term, self.term) ->
       a = there.note.term;
       if
       :: ROOT(a) == me -> a = TERM(NUMBER(a) + 1, me)
       :: me < ROOT(a) && self.phase != joining -> a = TERM(NUMBER(a), me)
       :: else
       fi;
       b = (ROOT(a) == me -> NOBODY : peer);
       enter(a, b)
    :: else
    fi
  END_NEIGHBOUR
}

/* A link as its lower end and its higher end should both see it. Each value is from 256 to 399,
   and one end adds what the other subtracts. Nothing cancels OPEN. */
#define LINK(low, high, up, back) (256 + 36 * (low) + 9 * (high) + 3 * (up) + (back))
#define OPEN 2048
#define check_of \
  (!is_in_term -> OPEN * (is_connected(there) || (there.is_parting && BUG != PARTING_IGNORED)) : \
   (me < peer -> LINK(self.incarnation, there.incarnation, there.link_out, there.link_in) \
              : -LINK(there.incarnation, self.incarnation, there.link_in, there.link_out)))

inline add_tally(other) {
  for (k : 0 .. PAIRS - 1) { own.check[k] = own.check[k] + other.check[k] }
  own.carry_mw = own.carry_mw + other.carry_mw;
  own.signers = own.signers | other.signers;
  own.has_double = own.has_double || other.has_double || (own.members & other.members) != 0;
  own.members = own.members | other.members;
  own.claims = own.claims | other.claims
}

inline add_up() {
  EACH_NEIGHBOUR
    own.check[PAIR(me, peer)] = own.check[PAIR(me, peer)] + check_of;
    if
    :: is_connected(there) || there.is_parting ->
       own.claims = own.claims | BIT(LIFE(peer, there.incarnation))
    :: else
    fi;
    a = (is_in_term -> there.note.report_number : 0);
    if
    :: a != 0 -> add_tally(there.note.report)
    :: else
    fi;
    if
    :: there.child_report != a ->
       there.child_report = a;
       there.child_since = self.report_number + 1;
       is_report_due = true
    :: else
    fi
  END_NEIGHBOUR;
  if
  :: is_report_due || !SAME_TALLY(own, self.report) || BUG == REPORT_ALWAYS_NEW ->
     copy_tally(self.report, own);
     self.report_number++
  :: else
  fi
}

inline close(closed_report) {
  self.closing = closed_report;
  EACH_NEIGHBOUR
    if
    :: there.child_report != 0 && there.child_since <= self.closing ->
       there.closing = there.child_report
    :: else
    fi;
    there.is_released = there.is_released || (there.standing_since <= self.closing && has_note)
  END_NEIGHBOUR;
  self.phase = (self.phase == joining -> counting : self.phase)
}

/* ---- Settlement ---- */

inline adopt(sum) {
  self.adopted = self.ledger & ~sum.signers & ~BIT(me)
}

inline settle(sum) {
  on_settle(sum);
  adopt(sum);
  self.carry_mw = self.carry_mw - (BUG == NET_NOT_CANCELLED -> 0 : sum.carry_mw);
  close(self.report_number)
}

inline step_down() {
  self.carry_mw = self.carry_mw + LOAD_MW(self.adopted);
  self.adopted = 0
}

/* ---- Membership ---- */

/* Takes `greeting`, which is_new(), from `peer`. */
inline receive() {
  if
  :: greeting.incarnation != there.incarnation -> meet(greeting.incarnation); is_count_due = true
  :: else
  fi;
  before = STANDING(there);
  neighbour_receive();
  is_count_due = is_count_due || STANDING(there) != before;
  if
  :: greeting.echo_incarnation == self.incarnation ->
     there.farewell_heard = greeting.farewell_heard;
     if
     :: has_departure(me) ->
        self.handed_over = self.handed_over || (peer == self.heir && greeting.token_taken)
     :: !has_departure(me) && greeting.has_token &&
        ((there.is_parting && !there.token_taken) ||
         (BUG == TOKEN_RETAKEN && there.token_taken) ||
         (BUG == LATE_TOKEN_TAKEN && !there.token_taken)) ->
        on_take_token();
        self.carry_mw = self.carry_mw + (BUG == TOKEN_DROPPED -> 0 : greeting.token_mw);
        there.token_taken = true
     :: else
     fi;
     receive_news()
  :: else
  fi
}

inline receive_news() {
  fresh_loads = greeting.ledger & ~self.ledger;
  self.ledger = self.ledger | fresh_loads;
  is_count_due = is_count_due || fresh_loads != 0;
  /* Others are serving the load of a joiner's last incarnation. */
  self.carry_mw = self.carry_mw - (self.phase == joining -> LOAD_MW(fresh_loads & BIT(me)) : 0);
  if
  :: greeting.note.term != 0 && !SAME_NOTE(greeting.note, there.note) ->
     copy_note(there.note, greeting.note);
     is_count_due = true
  :: else
  fi
}

/* Sets `flag`. */
inline awaits_links() {
  flag = false;
  EACH_NEIGHBOUR
    flag = flag || (self.phase == joining && self.is_patient && !is_connected(there))
  END_NEIGHBOUR
}

inline own_tally() {
  copy_tally(own, blank.note.report);
  own.carry_mw = self.carry_mw;
  own.signers = BIT(me);
  own.members = BIT(LIFE(me, self.incarnation));
  awaits_links();
  own.check[0] = OPEN * (is_root(me) && flag)
}

inline count() {
  follow();
  if
  :: !is_root(me) && BUG != ADOPTED_KEPT -> step_down()
  :: else
  fi;
  if /* new_closing() */
  :: self.parent != NOBODY ->
     place = PLACE(me, self.parent);
     if
     :: is_in_term && there.note.closing != 0 && there.note.closing != self.closing ->
        close(there.note.closing)
     :: else
     fi
  :: else
  fi;
  own_tally();
  add_up();
  if
  :: is_root(me) && (ALL_PAIRS(CHECK_IS, own, 0) || BUG == CHECK_IGNORED) &&
     (!HAS_SIGNER_TWICE(own) || BUG == SIGNED_TWICE) -> settle(own)
  :: else
  fi;
  self.may_publish = self.may_publish ||
                     (is_closed(me) && (own.signers != BIT(me) || !is_root(me)));
  self.phase = (self.phase == joining -> joining : (is_closed(me) -> settled : counting));
  self.is_patient = self.is_patient && self.phase == joining
}

/* Agent::tick, without the law's step. */
inline tick() {
  if
  :: self.phase == leaving -> departure_tick()
  :: is_active(me) ->
     if
     :: self.may_publish && !HAS(self.ledger, me) ->
        self.ledger = self.ledger | BIT(me);
        is_count_due = true
     :: else
     fi;
     review_links();
     if
     :: is_count_due -> count()
     :: else
     fi
  :: else
  fi
}

/* Fills `greeting` with what `sender` says to `receiver` at every tick, until its state changes.
   This includes write_notes(). */
inline address(sender, receiver) {
  place = PLACE(sender, receiver);
  greeting.incarnation = unit[sender].incarnation;
  greeting.echo_incarnation = there.incarnation;
  greeting.is_fresh = true;
  greeting.is_echo_fresh = there.is_fresh;
  greeting.link = there.link_out;
  greeting.hearing = there.is_audible;
  greeting.farewell_heard = there.has_left;
  greeting.token_taken = there.token_taken;
  greeting.is_leaving = has_departure(sender);
  greeting.handed_over = unit[sender].handed_over;
  greeting.has_token = (unit[sender].heir == receiver);
  greeting.token_mw = greeting.has_token * unit[sender].token_mw;
  greeting.ledger = is_connected(there) * unit[sender].ledger;
  flag = is_connected(there) && !has_departure(sender);
  greeting.note.term = flag * unit[sender].term;
  greeting.note.closing = flag * there.closing;
  if
  :: flag && unit[sender].parent == receiver ->
     greeting.note.report_number = unit[sender].report_number;
     copy_tally(greeting.note.report, unit[sender].report)
  :: else ->
     greeting.note.report_number = 0;
     copy_tally(greeting.note.report, blank.note.report)
  fi
}
