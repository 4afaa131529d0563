"""The public classes and functions. They check arguments and pass plain values down."""
