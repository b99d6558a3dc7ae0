"""What all visitors of one server share: its rules, its folder of runs and its workers."""
