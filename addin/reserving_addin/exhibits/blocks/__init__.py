"""The parts from which exhibits are made. None is an exhibit itself."""
