/* SPIN's verifier, with two additions: it prints milestones, and it can stop at a number of states.
 *
 * A milestone has the counts of the search so far, and a checksum of the present state. They depend
 * on the model alone, so two builds that print different ones have not searched the same model.
 *
 * A first argument of the form --states=N ends the search once it has stored N states. */

#ifndef MILESTONE_SPACING
#define MILESTONE_SPACING 1024
#endif
#define LAST_MILESTONE 1000000

/* pan calls snapshot() after every FREQ states. These macros send those calls to at_state(), and
 * rename the definition, which is written snapshot(void). No variable of a model starts with _. */
static void at_state(void);
#define FREQ 1
#define snapshot(parameter) _snapshot_##parameter
#define _snapshot_ at_state()
#define _snapshot_void print_progress(void)
#define main(count, words) pan_main(count, words)

#include "pan.c"

#undef main

static double most_states = 0;

static long bits_set(const void *start, long size) {
  const unsigned char *bytes = start;
  long count = 0, place, bit;
  for (place = 0; place < size; place++) {
    for (bit = 0; bit < 8; bit++) count += (bytes[place] >> bit) & 1;
  }
  return count;
}

/* Compilers may lay a state out differently, so this ignores where the bits are, and its size. */
static long checksum(void) {
  return bits_set(&now, vsize) - bits_set(&now._vsz, sizeof now._vsz);
}

static void at_state(void) {
  static double next_milestone = 1;
  if (nstates >= LAST_MILESTONE) {
    /* From here on, pan runs at its full speed, and reports as it usually does. */
    if (freq > 1) print_progress();
    freq = LAST_MILESTONE;
  } else if (nstates >= next_milestone) {
    printf("milestone %.0f %.0f %.0f %.0f", nstates, nShadow, truncs, nlinks);
    printf(" %ld %ld\n", (long) depth, checksum());
    fflush(stdout);
    next_milestone = nstates + (nstates < MILESTONE_SPACING ? nstates : MILESTONE_SPACING);
  }
  if (most_states > 0 && nstates - nShadow >= most_states) {
    printf("pan: reached the limit on states\n");
    wrapup();
  }
}

int main(int count, char *words[]) {
  if (count > 1 && sscanf(words[1], "--states=%lf", &most_states) == 1) {
    words[1] = words[0];
    return pan_main(count - 1, words + 1);
  }
  return pan_main(count, words);
}
