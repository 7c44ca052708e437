/* Finds a hole in a union of rectangles that is smaller than the rules allow. Needs Rect and bool. */
#define MOST_HOLE_RECTS 40

static int add_edge(int *edges, int count, int edge) {
    int at = 0;
    while (at < count && edges[at] < edge) at++;
    if (at < count && edges[at] == edge) return count;
    for (int later = count; later > at; later--) edges[later] = edges[later - 1];
    edges[at] = edge;
    return count + 1;
}

/* The rectangles' edges cut the plane into tiles. Each group of empty ones is flooded, to see if it leads outside. */
static bool find_small_hole(const Rect *rects, int count, Rect *part) {
    enum { MOST = 2 * MOST_HOLE_RECTS };
    int xs[MOST], ys[MOST], columns = 0, rows = 0, stack[MOST * MOST];
    bool taken[MOST * MOST];
    for (const Rect *rect = rects; rect < rects + count; rect++) {
        columns = add_edge(xs, add_edge(xs, columns, rect->x0), rect->x1);
        rows = add_edge(ys, add_edge(ys, rows, rect->y0), rect->y1);
    }
    columns--, rows--;
    for (int tile = 0; tile < columns * rows; tile++) {
        int x = xs[tile % columns], y = ys[tile / columns];
        taken[tile] = false;
        for (const Rect *rect = rects; rect < rects + count && !taken[tile]; rect++)
            taken[tile] = rect->x0 <= x && x < rect->x1 && rect->y0 <= y && y < rect->y1;
    }
    for (int first = 0; first < columns * rows; first++) {
        if (taken[first]) continue;
        bool is_open = false;
        double area = 0;
        int depth = 0;
        for (taken[stack[depth++] = first] = true; depth;) {
            int tile = stack[--depth], column = tile % columns, row = tile / columns;
            *part = (Rect){xs[column], ys[row], xs[column + 1], ys[row + 1]};
            area += (double)(part->x1 - part->x0) * (part->y1 - part->y0);
            for (int side = 0; side < 4; side++) {
                int x = column + (side == 0) - (side == 1), y = row + (side == 2) - (side == 3);
                if (x < 0 || y < 0 || x == columns || y == rows) is_open = true;
                else if (!taken[y * columns + x]) taken[stack[depth++] = y * columns + x] = true;
            }
        }
        if (!is_open && area < LEAST_HOLE_AREA) return true;
    }
    return false;
}
