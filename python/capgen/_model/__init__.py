"""Forms, families and spaces, and the linear programs that answer questions about them."""
