//! The disk, as the host provides it.

/// Paths are the Windows ones that scripts use, and start at the root unless absolute.
pub trait Storage {
    /// The folder that holds `sapp` and `savegames`.
    fn profile(&self) -> &str;
    /// The path of a file in the profile folder.
    fn in_profile(&self, name: &str) -> String {
        format!(r"{}\{name}", self.profile())
    }
    /// The path as a person would look for it on the host.
    fn show(&self, path: &str) -> String;
    /// `None` if there is no such file.
    fn length(&self, path: &str) -> Option<u64>;
    /// A file that is not there is empty.
    fn load(&self, path: &str) -> Result<Vec<u8>, String>;
    /// Replaces the file in one step.
    fn save(&self, path: &str, bytes: Vec<u8>) -> Result<(), String>;
    fn append(&self, path: &str, bytes: &[u8]) -> Result<(), String>;
}
