"""The edges of a mesh that can hide a target: its silhouette, and the rim of unknown ground.

An edge is on the silhouette if neither of its two triangles rises above the plane through it and the eye. Behind such
an edge the ground drops out of sight. What any other edge hides, a silhouette edge hides too.

Each square tests three edges: ab, ac and its diagonal. Its other two sides are the ab and ac of its neighbours.

          e?      e?          e is the third corner of the triangle above ab, and f that of the
                              triangle left of ac. Which corner that is depends on the diagonal
    f?    a-------b           of the neighbour.
          |       |
    f?    c-------d
"""

from __future__ import annotations

import numpy as np

from ....basics.arrays import Bools, Floats, Ints, Points, cross
from ..eye_view import Viewpoints
from ..spans import Spans
from ..tolerances import TALL, TOUCH
from .tiles import CORNERS, Tiles

_ROUNDING_M = 1e-9


def ground_occluders(tiles: Tiles, eyes: Viewpoints, eye: Ints, square: Ints) -> tuple[Spans, Spans]:
    """The silhouette edges of some squares, and those on the rim of a void, made TALL. All run anticlockwise.

    A square is named by the address of its corner a.
    """
    above = square - CORNERS
    left = square - 1
    joins_ad = tiles.joins_ad.take(square)
    origin = eyes.position[eye]
    origin_z = eyes.z[eye] + TOUCH

    def in_the_eyes_frame(corner: Ints) -> tuple[Points, Floats]:
        # As `Viewpoints.relative`, but with the eyes looked up once for all six corners.
        at = tiles.at.take(corner) - origin
        return at, tiles.z.take(corner) - origin_z - eyes.fall * (at.real**2 + at.imag**2)

    a, a_z = in_the_eyes_frame(square)
    b, b_z = in_the_eyes_frame(square + 1)
    c, c_z = in_the_eyes_frame(square + CORNERS)
    d, d_z = in_the_eyes_frame(square + CORNERS + 1)
    e, e_z = in_the_eyes_frame(np.where(tiles.joins_ad.take(above), above, above + 1))
    f, f_z = in_the_eyes_frame(np.where(tiles.joins_ad.take(left), left, left + CORNERS))

    # pq is the cross product of p and q in plan, and pqr the triple product in 3D. Then pqr / pq is the height of r
    # above the plane through the eye, p and q. Swapping two letters changes the sign.
    ab = cross(a, b)
    ac = cross(a, c)
    ad = cross(a, d)
    bc = cross(b, c)
    bd = cross(b, d)
    cd = cross(c, d)
    abc = a_z * bc - b_z * ac + c_z * ab
    abd = a_z * bd - b_z * ad + d_z * ab
    acd = a_z * cd - c_z * ad + d_z * ac
    bcd = b_z * cd - c_z * bd + d_z * bc
    abe = a_z * cross(b, e) - b_z * cross(a, e) + e_z * ab
    acf = a_z * cross(c, f) - c_z * cross(a, f) + f_z * ac

    is_known = ~tiles.unknown.take(square)
    ab_is_rim = is_known == tiles.unknown.take(above)
    ac_is_rim = is_known == tiles.unknown.take(left)
    ab_is_crest = is_known & _neither_rises(ab, np.where(joins_ad, abd, abc), abe)
    ac_is_crest = is_known & _neither_rises(ac, np.where(joins_ad, acd, -abc), acf)
    ad_is_crest = is_known & joins_ad & _neither_rises(ad, -abd, -acd)
    bc_is_crest = is_known & ~joins_ad & _neither_rises(bc, abc, bcd)

    edge_ab = Spans(eye, a, b, a_z, b_z)
    edge_ac = Spans(eye, a, c, a_z, c_z)
    # The known ground ends at a rim, so a rim is on its silhouette too.
    silhouette = Spans.of(
        [
            edge_ab[np.flatnonzero(ab_is_crest | ab_is_rim)],
            edge_ac[np.flatnonzero(ac_is_crest | ac_is_rim)],
            Spans(eye, a, d, a_z, d_z)[np.flatnonzero(ad_is_crest)],
            Spans(eye, b, c, b_z, c_z)[np.flatnonzero(bc_is_crest)],
        ]
    )
    is_edge_on = cross(silhouette.start, silhouette.end) == 0
    has_no_height = np.isnan(silhouette.start_z + silhouette.end_z)
    silhouette = silhouette[np.flatnonzero(~is_edge_on & ~has_no_height)]

    rim = Spans.of([edge_ab[np.flatnonzero(ab_is_rim)], edge_ac[np.flatnonzero(ac_is_rim)]])
    tall = np.full(len(rim), TALL)
    return silhouette.anticlockwise(), Spans(rim.eye, rim.start, rim.end, tall, tall).anticlockwise()


def _neither_rises(pq: Floats, pqr: Floats, pqs: Floats) -> Bools:
    """Whether neither r nor s is above the plane through the eye, p and q. An unknown corner is not."""
    # Both heights are multiplied by pq squared, which may be zero.
    higher = np.fmax(pqr * pq, pqs * pq)
    return np.asarray(~(higher > _ROUNDING_M * pq * pq))
