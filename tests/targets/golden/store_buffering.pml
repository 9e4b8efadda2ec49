/* Store buffering
 * Machine: atomicity access, memory tso with buffers of 4, scheduler parallel.
 * Each d_step or atomic is one step. step(12) puts its line in the description into a trail.
 */

#define at_other 0
#define at_end 1
#define BUFFER 1

byte x = 0;
byte y = 0;
byte r = 0;
byte r_2 = 0;
bool deadlock_bit = false;  /* flips at each step that counts for deadlock_free */
byte place[3] = at_other;  /* where each process is, as far as the claims care */
byte halted;  /* why the last step leads nowhere: the run ends there */

/* Writes on their way to memory, oldest first. Variables go by number: 1 x, 2 y */
byte buffer_length[2];
byte buffer_variable[8];
byte buffer_index[8];
byte buffer_value[8];
#define SLOT(p, n) ((p) * 4 + (n))
#define LOAD(p, v, k, memory) \
  (buffer_variable[SLOT(p, 3)] == v && buffer_index[SLOT(p, 3)] == (k) -> buffer_value[SLOT(p, 3)] : \
  (buffer_variable[SLOT(p, 2)] == v && buffer_index[SLOT(p, 2)] == (k) -> buffer_value[SLOT(p, 2)] : \
  (buffer_variable[SLOT(p, 1)] == v && buffer_index[SLOT(p, 1)] == (k) -> buffer_value[SLOT(p, 1)] : \
  (buffer_variable[SLOT(p, 0)] == v && buffer_index[SLOT(p, 0)] == (k) -> buffer_value[SLOT(p, 0)] : \
  memory))))

#define enqueue(p, v, k, content) \
  buffer_value[SLOT(p, buffer_length[p])] = content; \
  buffer_index[SLOT(p, buffer_length[p])] = k; \
  buffer_variable[SLOT(p, buffer_length[p])] = v; \
  buffer_length[p]++

inline dequeue(owner) {
  buffer_variable[SLOT(owner, 0)] = buffer_variable[SLOT(owner, 1)];
  buffer_variable[SLOT(owner, 1)] = buffer_variable[SLOT(owner, 2)];
  buffer_variable[SLOT(owner, 2)] = buffer_variable[SLOT(owner, 3)];
  buffer_variable[SLOT(owner, 3)] = 0;
  buffer_index[SLOT(owner, 0)] = buffer_index[SLOT(owner, 1)];
  buffer_index[SLOT(owner, 1)] = buffer_index[SLOT(owner, 2)];
  buffer_index[SLOT(owner, 2)] = buffer_index[SLOT(owner, 3)];
  buffer_index[SLOT(owner, 3)] = 0;
  buffer_value[SLOT(owner, 0)] = buffer_value[SLOT(owner, 1)];
  buffer_value[SLOT(owner, 1)] = buffer_value[SLOT(owner, 2)];
  buffer_value[SLOT(owner, 2)] = buffer_value[SLOT(owner, 3)];
  buffer_value[SLOT(owner, 3)] = 0;
  buffer_length[owner]--
}

inline step(line) { printf("process %d, line %d\n", _pid, line) }

#define store(cell, content) \
  if \
  :: cell != (content) -> deadlock_bit = !deadlock_bit; cell = content \
  :: else \
  fi

/* The step would pass a limit. The search says so, once. */
#define cut(why) \
  c_code { static char told; if (!told) { told = 1; printf("halted %d\n", why); } }; \
  halted = why

/* printf shows a row in a simulation, and c_code in a search. */
byte outcome[2];
inline report_outcome() {
  printf("outcome %d %d\n", outcome[0], outcome[1]);
  c_code {
    int which;
    printf("outcome");
    for (which = 0; which < 2; which++) {
      printf(" %d", now.outcome[which]);
      now.outcome[which] = 0;
    }
    printf("\n");
  }
}

active proctype p() {
  line13:
    if
    :: d_step { buffer_length[0] >= 4; step(13); cut(BUFFER) };
    :: d_step { buffer_length[0] < 4; step(13); enqueue(0, 1, 0, 1) };
    fi;
  line13_2:
    d_step {
      step(13);
      r = LOAD(0, 2, 0, y);
      place[1] = at_end;
      if
      :: place[1] == at_end && place[2] == at_end && buffer_length[0] == 0 && buffer_length[1] == 0 ->
         outcome[0] = r;
         outcome[1] = r_2;
         report_outcome();
      :: else
      fi;
    };
  end: false
}

active proctype q() {
  line14:
    if
    :: d_step { buffer_length[1] >= 4; step(14); cut(BUFFER) };
    :: d_step { buffer_length[1] < 4; step(14); enqueue(1, 2, 0, 1) };
    fi;
  line14_2:
    d_step {
      step(14);
      r_2 = LOAD(1, 1, 0, x);
      place[2] = at_end;
      if
      :: place[1] == at_end && place[2] == at_end && buffer_length[0] == 0 && buffer_length[1] == 0 ->
         outcome[0] = r;
         outcome[1] = r_2;
         report_outcome();
      :: else
      fi;
    };
  end: false
}

/* One for each process above, in the same order. It moves the oldest write to memory. */
#define me (_pid + 1)
active [2] proctype Store_buffer() {
  flush:
    if
    :: d_step {
         buffer_length[me - 3] > 0;
         step(0);
         if
         :: buffer_variable[SLOT(me - 3, 0)] == 2 ->
            store(y, buffer_value[SLOT(me - 3, 0)]);
         :: else ->
            store(x, buffer_value[SLOT(me - 3, 0)]);
         fi;
         dequeue(me - 3);
         if
         :: place[1] == at_end && place[2] == at_end && buffer_length[0] == 0 && buffer_length[1] == 0 ->
            outcome[0] = r;
            outcome[1] = r_2;
            report_outcome();
         :: else
         fi;
       };
       goto flush;
    fi;
}
#undef me

/* No assert, range, index or division fails. */
never assertions {
  do
  :: !halted
  od;
}

/* The observed values in the final states. */
never outcomes {
  do
  :: !halted
  od;
}

/* All safety properties in one search. */
never safety {
  do
  :: !halted
  od;
}

/* Until all have ended, ncs or cs steps are taken or shared variables change. */
never deadlock_free {
  do
  :: !halted && !(place[1] == at_end && place[2] == at_end) && deadlock_bit -> goto accept_1
  :: !halted && !(place[1] == at_end && place[2] == at_end) && !deadlock_bit -> goto accept_2
  :: !halted
  od;
accept_1:
  do
  :: !halted && !(place[1] == at_end && place[2] == at_end) && deadlock_bit
  od;
accept_2:
  do
  :: !halted && !(place[1] == at_end && place[2] == at_end) && !deadlock_bit
  od;
}
/* Exported by pluscalgen, checksum 26bcd12ce2bf. */
