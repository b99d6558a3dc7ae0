"""One visitor's state: their controls, their address and the runs that they are watching."""
