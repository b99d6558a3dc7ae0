"""From DNS data to a posterior: the NOR kernel, the likelihood and its coarse levels."""
