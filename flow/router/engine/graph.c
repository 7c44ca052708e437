/* The route of the net in work, as a graph whose connected parts are its groups. */
#include "router.h"

Vertices graph;

int add_vertex(Point point) {
    int index = vertex_at(point);
    if (index < 0) {
        index = node_at(point)->vertex = graph.count;
        PUSH(graph, (Vertex){point, index, 0, 0});
    }
    return index;
}

int group_of(int vertex) {
    while (graph.at[vertex].group != vertex) vertex = graph.at[vertex].group = graph.at[graph.at[vertex].group].group;
    return vertex;
}

static void join(int one, int other) {
    int group = group_of(one);
    graph.at[group_of(other)].group = group;
}

void add_link(Point point, int way) {
    int from = add_vertex(point), to = add_vertex(moved(point, way));
    graph.at[from].ways |= 1 << way;
    graph.at[to].ways |= 1 << OPPOSITE(way);
    join(from, to);
}

/* The groups are stale until `regroup`. */
void drop_link(Point point, int way) {
    graph.at[vertex_at(point)].ways &= ~(1 << way);
    graph.at[vertex_at(moved(point, way))].ways &= ~(1 << OPPOSITE(way));
}

void choose_access(int index) {
    Access *access = &board.accesses.at[index];
    int vertex = add_vertex(access->point);
    graph.at[vertex].pins++;
    board.pins.at[access->pin].chosen = index;
}

/* Forgets the points that nothing uses, and groups the rest as if there were no metal above `top_layer`. */
void regroup(int top_layer) {
    int kept = 0;
    EACH(vertex, graph)
        if (vertex->ways || vertex->pins) {
            vertex->group = node_at(vertex->point)->vertex = kept;
            graph.at[kept++] = *vertex;
        }
    graph.count = kept;
    for (int index = 0; index < graph.count; index++)
        for (int way = 0; way < KINDS; way++) {
            Point next = moved(graph.at[index].point, way);
            if (graph.at[index].ways >> way & 1 && LAYER(next) <= top_layer) join(index, vertex_at(next));
        }
}

/* Removes every branch that leads to no pin. */
void prune(void) {
    EACH(start, graph)
        for (Vertex *end = start; !end->pins && __builtin_popcount(end->ways) == 1;) {
            int way = __builtin_ctz(end->ways);
            drop_link(end->point, way);
            end = &graph.at[vertex_at(moved(end->point, way))];
        }
    regroup(MOST_LAYERS);
}
