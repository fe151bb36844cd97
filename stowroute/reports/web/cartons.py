"""A pallet's cartons as the views draw them: layer by layer, on their deck."""

from stowroute.instances.plan import Pallet
from stowroute.reports.blocks import Block, blocks_of
from stowroute.reports.layers import Layer, Part, height_in_words, mark_of
from stowroute.reports.tours import Tour
from stowroute.reports.web.overview import Json
from stowroute.reports.wording import counted


def built(tour: Tour, pallet: Pallet) -> Json:
    """`lines` are by rank. A day has very many cartons, so each is a bare list: place, size and, of a block, grid."""
    layers, deck, day = tour.layers_on(pallet), tour.day.pallet_types[pallet.product], tour.day
    parts = {part.rank: part for layer in layers for part in layer.parts}
    cartons = [carton for layer in layers for carton in layer.cartons]
    top = max(carton.z + carton.height for carton in cartons)
    whole = f"{counted(len(cartons), 'carton')} in {counted(len(layers), 'layer')}, {day.amount(top, 'length')} high"
    return {
        "deck": (deck.length, deck.width),
        "overhang": deck.overhang,
        "top": top,
        "text": f"{whole}, {day.amount(tour.weight_of(pallet), 'weight')}.",
        "lines": [_line(tour, parts[rank]) for rank in sorted(parts)],
        "layers": [_layer(tour, layer) for layer in layers],
    }


def _line(tour: Tour, part: Part) -> Json:
    line = {"mark": mark_of(part.rank), "colour": part.colour, "name": part.item.named, "stop": part.item.stop}
    return line | ({"fragile": 1} if tour.day.box_types[part.cartons[0].type].fragile else {})


def _layer(tour: Tour, layer: Layer) -> Json:
    height = height_in_words(layer, lambda length: tour.day.amount(length, "length"))
    like = f", as layer {layer.pattern}" * (layer.pattern != layer.number)
    return {
        "text": f"Layer {layer.number}, {height}{like}.",
        "parts": [(part.rank, part.pose, list(map(_carton, blocks_of(part.cartons)))) for part in layer.parts],
    }


def _carton(block: Block) -> list[float]:
    figures = [round(figure, 4) for figure in block[:6]]
    return [int(figure) if figure == int(figure) else figure for figure in figures] + [*block.grid] * (block.number > 1)
