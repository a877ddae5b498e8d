"""More calls than units: the queue, diverting, and the general alert."""
