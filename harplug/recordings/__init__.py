"""From what phones and sensors export to even samples in the spec's units.

grouping     which files make one recording
headers      what each column's name says
feeds        what each file offers
assignment   which columns feed which input
tracks       each sensor's rows, parsed once and spooled
stamps       times as text or numbers to seconds
clock        gaps, resets and repairs
physics      units, and whether the values can be true
alignment    the sensors on one even grid
labels       labels from samples to windows
summary      the account of rates, breaks and repairs
reading      all of these in turn
"""
