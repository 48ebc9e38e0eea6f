/* The state of round.pml. Types and fields are named after those in agent/membership/. */

#define NOBODY 7
#define BIT(u) (1 << (u))
#define HAS(set, u) (((set) >> (u)) & 1)
#define EACH(u) for (u : 0 .. N - 1)

/* Pairs of units are numbered 01, 02, 12, 03, 13, 23. SHAPE is the set of those with a link. */
#define PAIRS (N * (N - 1) / 2)
#define PAIR(a, b) ((a) < (b) -> (b) * ((b) - 1) / 2 + (a) : (a) * ((a) - 1) / 2 + (b))
#define IS_LINKED(a, b) ((a) != (b) && HAS(SHAPE, PAIR(a, b)))
#define IS_CUT(a, b) HAS(cut, PAIR(a, b))

/* Where unit `u` keeps what it knows of unit `other`. */
#define PLACE(u, other) ((u) * (N - 1) + (other) - ((other) > (u)))
/* One incarnation of one unit. */
#define LIVES (N * (RESTARTS + 1))
#define LIFE(u, incarnation) ((u) + N * ((incarnation) - 1))

/* Phase, and `down` for a unit with no process. */
mtype = { down, joining, counting, settled, leaving, left };

/* LinkPhase */
#define offered 0
#define counted 1
#define suspended 2

/* A Term is one byte, in which a term that outranks another is the greater. None is 0. */
#define TERM(number, root) (4 * ((number) + 1) + 3 - (root))
#define NUMBER(term) ((term) / 4 - 1)
#define ROOT(term) (3 - (term) % 4)
#define outranks(term, other) ((term) > (other))

typedef Tally {
  short check[PAIRS]; /* a counter for each pair, in place of one hash for all */
  short carry_mw;
  byte signers;
  short members;      /* the lives that were added */
  /* Only the properties read these two. */
  bit has_double;     /* some life was added twice */
  short claims        /* the lives that they were connected to, or saw parting */
}

/* The code's list of signers names such a unit twice. */
#define HAS_SIGNER_TWICE(sum) ((sum.members & (sum.members >> N | sum.members >> 2 * N)) != 0)

typedef RoundNote {
  byte term;          /* 0 for no note */
  byte report_number; /* 0 for no report */
  byte closing;       /* Closing::report, or 0 for no closing */
  Tally report
}

typedef Greeting {
  byte incarnation;
  byte echo_incarnation;
  /* The code compares sequence numbers with resumed_tick_. These two bits hold the outcomes. */
  bit is_fresh;       /* sent since the sender last began to hear the receiver */
  bit is_echo_fresh;  /* is_fresh of the greeting that this one echoes */
  bit hearing;
  bit is_leaving;
  bit handed_over;
  bit farewell_heard;
  bit token_taken;
  bit has_token;
  byte link;
  byte ledger;
  short token_mw;
  RoundNote note
}

typedef Neighbour {
  /* Neighbour::Standing */
  unsigned incarnation : 2;
  unsigned link_in : 2;
  unsigned link_out : 2;
  bit is_parting;

  bit is_audible;
  bit is_acknowledged; /* acknowledgement_tick_ is recent */
  bit is_renewed;      /* and the newest greeting set it */
  bit is_fresh;        /* of the newest greeting from it */
  bit is_released;     /* !suspended_ */
  bit has_left;

  /* Neighbour::News */
  bit token_taken;
  bit farewell_heard;
  short header;        /* of the newest greeting, to tell a repeat from news */
  RoundNote note;

  /* Round::Seat */
  byte standing;
  byte standing_since;
  byte child_report;
  byte child_since;
  byte closing
}

typedef Unit {
  mtype phase = down;
  byte incarnation;
  bit is_patient;      /* a joiner's wait for its links has not run out */
  bit may_publish;
  bit handed_over;

  /* Round */
  byte term;
  byte parent = NOBODY;
  byte report_number;
  byte closing;
  Tally report;

  /* LoadAccount: sets of the units whose loads are meant */
  byte ledger;
  byte adopted;

  /* Departure */
  byte heir = NOBODY;
  byte heir_incarnation;
  short token_mw;

  /* DacLaw */
  short carry_mw;

  /* What could happen next. survey() derives these from the rest. */
  bit is_tick_due;
  bit has_timer;
  byte news;           /* the neighbours whose greeting is not a repeat */
  byte silent;         /* those that are out of reach and not yet dropped */
  byte doubted;        /* those whose newest greeting did not renew their acknowledgement */
  byte in_touch        /* those that are in reach and connected */
}

Unit unit[N];
Neighbour neighbour[N * (N - 1)];

byte cut;              /* the pairs whose link is cut */
byte faults;
byte restarts;
bit is_booting = !COLD;
bit is_quiet;          /* nothing but a timer or a fault can change anything */
byte turn;             /* while booting, the one unit that may move */

#if LATE
Greeting late;         /* the greeting that the network holds back */
byte late_from = NOBODY;
byte late_to = NOBODY;
#endif

/* Scratch, dead between steps. `there` is the neighbour `peer` of the unit that moves. */
hidden Greeting greeting;
hidden Tally own;
hidden byte peer, place, a, b, k, before, is_count_due, is_report_due, flag, fresh_loads;
hidden short mw;
hidden int numbers;

#define me _pid
#define self unit[me]
#define there neighbour[place]
#define EACH_NEIGHBOUR EACH(peer) { if :: IS_LINKED(me, peer) -> place = PLACE(me, peer);
#define END_NEIGHBOUR :: else fi }

#define is_running(u) (unit[u].phase != down && unit[u].phase != left)
#define has_departure(u) (unit[u].phase == leaving || unit[u].phase == left)
#define is_active(u) (is_running(u) && !has_departure(u))
#define is_root(u) (ROOT(unit[u].term) == (u))
#define is_closed(u) (unit[u].closing != 0 && unit[u].closing == unit[u].report_number)
#define is_connected(n) (n.link_in != offered || n.link_out != offered)
#define STANDING(n) (32 * n.incarnation + 16 * n.is_parting + 4 * n.link_in + n.link_out)
#define HEADER(g) (g.incarnation + 4 * g.echo_incarnation + 16 * g.link + 64 * g.is_echo_fresh + \
  128 * g.hearing + 256 * g.is_leaving + 512 * g.handed_over + 1024 * g.farewell_heard + \
  2048 * g.token_taken + 4096 * g.has_token)

/* Unit u knows a load of 10 * 2^u MW, so a set of units is also a sum of loads. */
#define LOAD_MW(units) (10 * (units))
/* The law stands still at w = u + 1. It is 0 while booting, so the fleet starts with power on
   every link and nothing in any carry. */
#define W(u) (is_booting -> 0 : (u) + 1)
#define term_mw(u, other, n) ((n.link_in == counted) * W(other) - (n.link_out == counted) * W(u))

/* Promela neither copies nor compares structures. */

#if N == 3
#define ALL_PAIRS(test, x, y) (test(x, y, 0) && test(x, y, 1) && test(x, y, 2))
#else
#define ALL_PAIRS(test, x, y) (test(x, y, 0) && test(x, y, 1) && test(x, y, 2) && \
  test(x, y, 3) && test(x, y, 4) && test(x, y, 5))
#endif
#define CHECK_IS(x, value, pair) x.check[pair] == value
#define SAME_CHECK(x, y, pair) x.check[pair] == y.check[pair]
#define SAME_TALLY(x, y) (ALL_PAIRS(SAME_CHECK, x, y) && x.carry_mw == y.carry_mw && \
  x.signers == y.signers && x.has_double == y.has_double && x.members == y.members && \
  x.claims == y.claims)
#define SAME_NOTE(x, y) (x.term == y.term && x.report_number == y.report_number && \
  x.closing == y.closing && SAME_TALLY(x.report, y.report))

/* All zeros. It is copied to clear a structure. */
hidden Greeting blank;

inline copy_tally(to, from) {
  for (k : 0 .. PAIRS - 1) { to.check[k] = from.check[k] }
  to.carry_mw = from.carry_mw;
  to.signers = from.signers;
  to.has_double = from.has_double;
  to.members = from.members;
  to.claims = from.claims
}

inline copy_note(to_note, from_note) {
  to_note.term = from_note.term;
  to_note.report_number = from_note.report_number;
  to_note.closing = from_note.closing;
  copy_tally(to_note.report, from_note.report)
}

inline copy_greeting(x, y) {
  x.incarnation = y.incarnation;
  x.echo_incarnation = y.echo_incarnation;
  x.is_fresh = y.is_fresh;
  x.is_echo_fresh = y.is_echo_fresh;
  x.hearing = y.hearing;
  x.is_leaving = y.is_leaving;
  x.handed_over = y.handed_over;
  x.farewell_heard = y.farewell_heard;
  x.token_taken = y.token_taken;
  x.has_token = y.has_token;
  x.link = y.link;
  x.ledger = y.ledger;
  x.token_mw = y.token_mw;
  copy_note(x.note, y.note)
}
