/* What keeps the search of round.pml finite and small. None of this is in the C++. */

/* Clears what a unit will never read again, so that states which differ only there are one. */
inline forget() {
  if
  :: !is_active(me) ->
     self.is_patient = false;
     self.may_publish = false;
     self.term = 0;
     self.parent = NOBODY;
     self.report_number = 0;
     self.closing = 0;
     self.adopted = 0;
     self.carry_mw = 0;
     copy_tally(self.report, blank.note.report)
  :: else
  fi;
  if
  :: self.phase == down ->
     self.handed_over = false;
     self.ledger = 0;
     self.heir = NOBODY;
     self.heir_incarnation = 0;
     self.token_mw = 0
  :: else
  fi;
  EACH_NEIGHBOUR
    if
    :: self.phase == down ->
       meet(0);
       self.carry_mw = 0;
       there.is_audible = false;
       there.is_fresh = false
    :: else
    fi;
    if
    :: !is_active(me) || there.has_left ->
       copy_note(there.note, blank.note);
       there.is_released = false;
       there.is_acknowledged = false;
       there.is_renewed = false;
       there.child_report = 0;
       there.closing = 0
    :: else
    fi;
    there.standing = is_active(me) * there.standing;
    there.standing_since = (is_active(me) && !there.is_released && !there.has_left) *
                           there.standing_since;
    there.child_since = (there.child_report != 0) * there.child_since
  END_NEIGHBOUR
}

/* Report numbers are only ever compared, so each is replaced by its rank among those of its unit
   that are still held anywhere. */
hidden byte rank[32];

#define visit(number) numbers = numbers | BIT(number); number = (flag -> rank[number] : number)

/* Collects them in `numbers`, and if `flag` is set replaces them. */
inline visit_report_numbers() {
  visit(unit[a].report_number);
  visit(unit[a].closing);
  EACH(b) {
    if
    :: IS_LINKED(a, b) ->
       visit(neighbour[PLACE(a, b)].note.closing);
       place = PLACE(b, a);
       if
       :: there.incarnation == unit[a].incarnation ->
          visit(there.note.report_number);
          visit(there.child_report);
          visit(there.closing)
       :: else
       fi
    :: else
    fi
  }
#if LATE
  if
  :: late_from == a && late.incarnation == unit[a].incarnation -> visit(late.note.report_number)
  :: late_to == a && late.echo_incarnation == unit[a].incarnation -> visit(late.note.closing)
  :: else
  fi
#endif
}

inline renumber() {
  EACH(a) {
    if
    :: is_active(a) ->
       numbers = 1;
       flag = false;
       visit_report_numbers();
       for (k : 1 .. unit[a].report_number) { rank[k] = rank[k - 1] + HAS(numbers, k - 1) }
       flag = true;
       visit_report_numbers();
       for (k : a * (N - 1) .. a * (N - 1) + N - 2) {
         neighbour[k].standing_since = rank[neighbour[k].standing_since];
         neighbour[k].child_since = rank[neighbour[k].child_since]
       }
    :: else
    fi
  }
}

/* What unit `a` could next learn of unit `b`. A greeting that repeats the last one changes
   nothing, so it is not a step. */
inline survey_link() {
  address(b, a);
  place = PLACE(a, b);
  unit[a].news = unit[a].news & ~BIT(b);
  unit[a].silent = unit[a].silent & ~BIT(b);
  unit[a].in_touch = unit[a].in_touch & ~BIT(b);
  unit[a].doubted = unit[a].doubted & ~BIT(b) | (there.is_acknowledged && !there.is_renewed) << b;
  flag = unit[b].phase != down && !IS_CUT(a, b);
  if
  :: is_running(a) && flag &&
     (there.header != HEADER(greeting) || !there.is_fresh ||
      (greeting.echo_incarnation == unit[a].incarnation &&
       ((greeting.ledger & ~unit[a].ledger) != 0 ||
        (is_active(a) && greeting.note.term != 0 && !SAME_NOTE(greeting.note, there.note))))) ->
     unit[a].news = unit[a].news | BIT(b)
  :: else
  fi;
  flag = flag && there.incarnation == unit[b].incarnation;
  if
  :: is_running(a) && there.is_audible && !flag -> unit[a].silent = unit[a].silent | BIT(b)
  :: is_running(a) && flag && (is_connected(there) || there.is_parting) ->
     unit[a].in_touch = unit[a].in_touch | BIT(b)
  :: else
  fi
}

inline survey() {
  EACH(a) {
    EACH(b) {
      if
      :: (a == me || b == me) && IS_LINKED(a, b) -> survey_link()
      :: else
      fi
    }
  }
  awaits_links();
  self.has_timer = self.phase == leaving || (flag && is_root(me));
  self.is_tick_due = self.may_publish && !HAS(self.ledger, me);
  EACH_NEIGHBOUR
    self.is_tick_due = self.is_tick_due || (is_active(me) && there.link_out != REVIEWED_OUT(there))
  END_NEIGHBOUR;

  turn = NOBODY;
  flag = false;
  EACH(a) {
    flag = flag || unit[a].has_timer;
    if
    :: turn == NOBODY &&
       (unit[a].news || unit[a].silent || unit[a].doubted || unit[a].is_tick_due ||
        unit[a].phase == left || unit[a].incarnation == 0) -> turn = a
    :: else
    fi
  }
  is_quiet = (turn == NOBODY);
  if
  :: is_quiet && !flag -> on_rest(); is_booting = false
  :: else
  fi;
  turn = is_booting * turn
}
