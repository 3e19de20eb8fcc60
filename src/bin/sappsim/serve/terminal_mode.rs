//! The terminal's mode. The line editor leaves it raw if the server stops while it waits for a line.

#[cfg(unix)]
pub struct TerminalMode(rustix::termios::Termios);

#[cfg(unix)]
impl TerminalMode {
    pub fn current() -> Option<Self> {
        rustix::termios::tcgetattr(std::io::stdin()).ok().map(Self)
    }

    pub fn restore(&self) {
        _ = rustix::termios::tcsetattr(
            std::io::stdin(),
            rustix::termios::OptionalActions::Now,
            &self.0,
        );
    }
}

#[cfg(windows)]
pub struct TerminalMode(u32);

#[cfg(windows)]
impl TerminalMode {
    pub fn current() -> Option<Self> {
        winapi_util::console::mode(winapi_util::HandleRef::stdin()).ok().map(Self)
    }

    pub fn restore(&self) {
        _ = winapi_util::console::set_mode(winapi_util::HandleRef::stdin(), self.0);
    }
}
