/* The places that a search has yet to look at, with the most promising one first. */
#include "router.h"

typedef struct { int estimate; uint32_t place; } Entry;
typedef LIST(Entry) Heap;

static inline void push(Heap *heap, Entry entry) {
    int at = heap->count;
    PUSH(*heap, entry);
    for (; at && heap->at[(at - 1) / 2].estimate > entry.estimate; at = (at - 1) / 2) heap->at[at] = heap->at[(at - 1) / 2];
    heap->at[at] = entry;
}

static inline Entry pop(Heap *heap) {
    Entry first = heap->at[0], last = heap->at[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && heap->at[child + 1].estimate < heap->at[child].estimate;
        if (heap->at[child].estimate >= last.estimate) break;
        heap->at[at] = heap->at[child];
    }
    heap->at[at] = last;
    return first;
}
