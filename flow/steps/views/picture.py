"""A PNG of a layout."""

from pathlib import Path

from fftforge.errors import InputError
from fftforge.files import replacing
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["draw_layout"]

_PIXELS = 1600
# Wires and their vias. Wells and implants would cover every cell in one colour.
_LAYERS = {(layer.gds, TECHNOLOGY.gds.drawing) for layer in TECHNOLOGY.layers}
_LAYERS |= {(metal.gds, TECHNOLOGY.gds.via) for metal in TECHNOLOGY.metals[:-1]}


def draw_layout(gds: Path, colours: Path, png: Path) -> None:
    """Draw `gds` in the `colours` of a KLayout layer properties file. This needs no screen."""
    from klayout import lay

    view = lay.LayoutView()
    for setting, value in {
        "grid-visible": "false",
        "text-visible": "false",
        "background-color": "#000000",
    }.items():
        view.set_config(setting, value)
    try:
        view.load_layout(str(gds))
    except RuntimeError as error:
        raise InputError(f"{gds}: cannot read the layout: {error}") from None
    view.load_layer_props(str(colours))
    for layer in view.each_layer():
        layer.visible = (layer.source_layer, layer.source_datatype) in _LAYERS
    view.max_hier()
    box = view.active_cellview().cell.dbbox()
    box = box.enlarged(box.width() / 100, box.height() / 100)
    scale = _PIXELS / max(box.width(), box.height())
    with replacing(png) as scratch:
        view.save_image_with_options(
            str(scratch), round(box.width() * scale), round(box.height() * scale), 0, 2, 0, box
        )
