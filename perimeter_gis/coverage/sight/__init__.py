"""Eyes, targets and the ground in. The exact stretches that are hidden out.

An occluder is a straight edge in 3D that hides all that is behind and below it: a wall's top, a roof's rim, or a
silhouette edge of the terrain. The targets lie on straight pieces, so each occluder hides one interval of each piece.

Start reading at `line_of_sight`, which runs these steps. Some of the modules are in `obstacles` and `terrain`.

    where the eyes are          eyes
    where the targets are       targets, target_strips, buried, slivers
    what each eye looks at      batches, threads, eye_view, spans
    what may be in the way      obstacle_index, obstacle_occluders, blind_sectors
                                tiles, tile_frames, ground_mesh, ground_occluders
    what can be passed over     horizon, pyramid, ground_culling, facing, bearing_index
    what the rest hides         shadow_volumes, ground_shadows, obstacle_shadows, radial_shadows
    and from a place in doubt   eye_discs, penumbras
    the answer                  hidden_stretches, shadow_cache, drawn_shadows

May import: what `coverage` may.
"""
