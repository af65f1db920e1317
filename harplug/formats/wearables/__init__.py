"""Decoders for the raw files of wearables, written from their makers' descriptions of the formats.

Each reads a piece at a time and yields blocks, as any reader does. A damaged part is left out and reported,
so that it becomes a gap in the recording. `pieces` has what they share.
"""
