"""Drawing: routes and colours first, then one module for each kind of output."""
