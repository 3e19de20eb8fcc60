"""Writes what reclaimer, an independent parser, reads from a cache file. Floats are given as bits.

Usage: read_with_reclaimer.py MAP OUTPUT
"""
import json
import struct
import sys

from reclaimer.meta.wrappers.halo1_map import Halo1Map


def bits(*numbers):
    return [struct.unpack("<I", struct.pack("<f", number))[0] for number in numbers]


def corners(index, first_edge, edges):
    edge, found = first_edge, []
    while not found or edge != first_edge:
        start, end, forward, reverse, left, _ = edges[edge]
        found.append(start if left == index else end)
        edge = forward if left == index else reverse
    return found


cache = Halo1Map()
cache.load_map(sys.argv[1], autoload_resources=False)
entries = cache.tag_index.tag_index


def meta(kind, path):
    index = next(i for i, it in enumerate(entries) if (it.class_1.enum_name, it.path) == (kind, path))
    return cache.get_meta(index, disable_tag_cleaning=True)


level = "levels\\test\\bloodgulch\\bloodgulch"
scenario = meta("scenario", level)
collision = meta("scenario_structure_bsp", level).collision_bsp.STEPTREE[0]
# reclaimer finds these three arrays, and leaves their elements as bytes.
vertices = list(struct.iter_unpack("<4I", collision.vertices.STEPTREE))
surfaces = list(struct.iter_unpack("<3I", collision.surfaces.STEPTREE))
edges = list(struct.iter_unpack("<6I", collision.edges.STEPTREE))
bullet = meta("damage_effect", "weapons\\pistol\\bullet")
pistol = meta("weapon", "weapons\\pistol\\pistol").weap_attrs
warthog = meta("vehicle", "vehicles\\warthog\\mp_warthog").unit_attrs
read = {
    "tags": [[it.id, it.class_1.data, it.path] for it in entries],
    "spawns": [[bits(*it.position), it.team_index] for it in scenario.player_starting_locations.STEPTREE],
    "flags": [[bits(*it.position), it.type.data] for it in scenario.netgame_flags.STEPTREE],
    "vertices": [it[:3] for it in vertices],
    "triangles": [corners(index, it[1], edges) for index, it in enumerate(surfaces)],
    "pistol": {
        "damage": bullet.damage.damage_lower_bound,
        "armor": bullet.damage_modifiers.cyborg_armor,
        "loaded": pistol.magazines.STEPTREE[0].rounds_loaded_maximum,
        "rate": pistol.triggers.STEPTREE[0].firing.rounds_per_second[0],
    },
    "run_speed": meta("globals", "globals\\globals").player_informations.STEPTREE[0].run_forward,
    "seats": [it.label for it in warthog.seats.STEPTREE],
}
with open(sys.argv[2], "w") as output:
    json.dump(read, output)
