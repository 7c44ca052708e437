/* Writes a net as a line of Tcl words. No wires overlap, and each ends at every junction, as extraction needs. */
#include "router.h"

static void write_wire(FILE *file, int layer, int x0, int y0, int x1, int y1) {
    if (x0 != x1 || y0 != y1) fprintf(file, "{wire %d %d %d %d %d} ", layer, x0, y0, x1, y1);
}

/* The way in which the wire to a contact leaves its point, if a link of the net already runs there; else -1. */
static int shared_way(const Access *access) {
    int dx = access->x - x_of(access->point), dy = access->y - y_of(access->point);
    int way = dx ? (dx > 0 ? EAST : WEST) : dy > 0 ? NORTH : SOUTH;
    return (dx || dy) && graph.at[vertex_at(access->point)].ways >> way & 1 ? way : -1;
}

static void write_access(FILE *file, const Access *access) {
    int x = x_of(access->point), y = y_of(access->point), layer = LAYER(access->point), shared = shared_way(access);
    if (shared < 0) write_wire(file, layer, x, y, access->x, y);
    if (shared < 0 || shared % KINDS == EAST) write_wire(file, layer, access->x, y, access->x, access->y);
    if (access->contact) fprintf(file, "{via -1 %d %d} ", access->x, access->y);
}

/* In pieces, if contacts near its ends stand on it. */
static void write_run(FILE *file, const Net *net, Point from, Point to, int way) {
    int x = x_of(from), y = y_of(from), last = way == EAST ? x_of(to) : y_of(to);
    for (int at = way == EAST ? x : y, next; at < last; at = next) {
        next = last;
        EACH_PIN(pin, net) {
            const Access *access = &board.accesses.at[pin->chosen];
            if ((access->point != from && access->point != to) || shared_way(access) % KINDS != way) continue;
            int place = way == EAST ? access->x : access->y;
            if (at < place && place < next) next = place;
        }
        if (way == EAST) write_wire(file, LAYER(from), at, y, next, y);
        else write_wire(file, LAYER(from), x, at, x, next);
    }
}

void write_net(FILE *file, Net *net) {
    static Points trouble;
    graph.count = 0;
    EACH(link, net->links) add_link(link->point, link->kind);
    EACH_PIN(pin, net) choose_access(pin->chosen);
    EACH(vertex, graph) {
        Point point = vertex->point;
        for (int way = EAST; way <= NORTH; way++) {
            int through = 1 << way | 1 << OPPOSITE(way);
            if (!(vertex->ways >> way & 1) || (vertex->ways == through && !vertex->pins)) continue;
            const Vertex *end = vertex;
            do end = &graph.at[vertex_at(moved(end->point, way))];
            while (end->ways == through && !end->pins);
            write_run(file, net, point, end->point, way);
        }
        if (vertex->ways >> UP & 1) fprintf(file, "{via %d %d %d} ", LAYER(point), x_of(point), y_of(point));
    }
    EACH_PIN(pin, net) write_access(file, &board.accesses.at[pin->chosen]);
    EACH(patch, net->patches) {
        Rect rect = shifted(patch->rect, -patch->x, -patch->y);
        fprintf(file, "{patch %d %d %d %d %d %d %d} ", patch->layer, patch->x, patch->y, rect.x0, rect.y0, rect.x1, rect.y1);
    }
    find_trouble(net, &trouble, 0);
    if (trouble.count) fprintf(file, "{trouble %d %d %d}", LAYER(trouble.at[0]), x_of(trouble.at[0]), y_of(trouble.at[0]));
    fputc('\n', file);
}
