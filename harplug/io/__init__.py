"""Tables, lists and recordings, in and out."""
