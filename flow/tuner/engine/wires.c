// A net's wire, from the box around its pins. Before placement all cells are in one spot, and there is none.
#include "tuner.h"

#define SHORT_WIRE 0.002f  // The ratio of wires much shorter than this says nothing about a longer one.

float wire_per_um;

Box with_cell(Box box, int cell) {
    float x = cells[cell].x, y = cells[cell].y;
    if (!box.pins) return (Box){x, x, y, y, 1};
    return (Box){lesser(box.left, x), greater(box.right, x), lesser(box.bottom, y), greater(box.top, y), box.pins + 1};
}

Box box_of_driver(int net) { return nets[net].driver < 0 ? (Box){0} : with_cell((Box){0}, nets[net].driver); }

float wire_in(Box box, int net) {
    float width = box.right - box.left, height = box.top - box.bottom, per_um = wire_per_um * nets[net].stretch;
    return box.pins ? per_um * greater(width + height, 0.7f * sqrtf((box.pins - 1) * width * height) + 0.4f * (width + height)) : 0;
}

// With a sink where the cell `added` is, unless that is -1, and without those of the `removed` cells.
float wire_if(int net, int added, const int *removed, int removed_count) {
    if (!wire_per_um) return 0;
    Box box = box_of_driver(net);
    EACH(at, nets[net].fanout) {
        int cell = nets[net].sinks[at].cell, gone = 0;
        while (gone < removed_count && removed[gone] != cell) gone++;
        if (gone == removed_count) box = with_cell(box, cell);
    }
    return wire_in(added < 0 ? box : with_cell(box, added), net);
}

void measure_wire(int number) {
    Net *net = &nets[number];
    net->load = net->wire = wire_if(number, -1, NULL, 0);
    EACH(at, net->fanout) net->load += types[cells[net->sinks[at].cell].is.type].load[net->sinks[at].pin];
}

void stretch_to(int net, float wire) { nets[net].stretch = (greater(0, wire) + SHORT_WIRE) / (wire_if(net, -1, NULL, 0) + SHORT_WIRE); }
