"""A detector car and its repair gangs on one line (Orringer, Tang, Jeong and Perlman 1999)."""
