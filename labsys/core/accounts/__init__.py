"""What guards an account: lock-out, the second factor, password reset, the idle timeout, and browser policy."""
