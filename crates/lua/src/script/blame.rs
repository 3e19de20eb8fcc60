//! Remembers what a script has been told, to say where a failure comes from and whose fault it is.

use sappsim_halo::{Address, ObjectId};
use sappsim_sapp::Kind;

/// An API call that has given the script 0 in place of an address.
#[derive(Clone, Debug)]
pub enum Zero {
    DeadPlayer(i64),
    AbsentPlayer {
        function: &'static str,
        index: i64,
    },
    Object(ObjectId),
    /// The call, and why it gave 0.
    Other(String),
    /// A real server may well have had an address here.
    Gap(String),
    Unmodelled(Address),
}

impl Zero {
    pub fn describe(&self) -> String {
        match self {
            Self::DeadPlayer(index) => {
                format!("get_dynamic_player({index}) was 0 because the player is dead")
            }
            Self::AbsentPlayer { function, index } => {
                format!("{function}({index}) was 0 because there is no such player")
            }
            Self::Object(ObjectId::NONE) => {
                "get_object_memory(0xFFFFFFFF) was 0, since that ID means no object".into()
            }
            Self::Object(id) => {
                format!("get_object_memory({id}) was 0 because no such object exists")
            }
            Self::Other(text) | Self::Gap(text) => text.clone(),
            Self::Unmodelled(address) => {
                format!("the pointer at {address} was 0 because sappsim does not simulate it")
            }
        }
    }

    pub fn is_our_gap(&self) -> bool {
        matches!(self, Self::Gap(_) | Self::Unmodelled(_))
    }
}

#[derive(Default)]
pub struct Blame {
    /// Counts the outermost calls into the script.
    call: u64,
    zero: Option<(u64, Zero)>,
    /// The latest 0 that was our doing. Scripts keep such addresses for later calls.
    gap_zero: Option<Zero>,
    missing: Option<(u64, String, Vec<String>)>,
    has_run_shell: bool,
    /// The latest call that has read a 0 from unmodelled memory, and the address.
    blank_read: Option<(u64, Address)>,
    /// The first thing that the script needed and did not get. Its state is suspect from then on.
    gap: Option<String>,
}

impl Blame {
    pub fn start_call(&mut self) {
        self.call += 1;
    }

    pub fn note_zero(&mut self, zero: Zero) {
        if let Zero::Gap(_) = zero {
            self.gap_zero = Some(zero.clone());
        }
        self.zero = Some((self.call, zero));
    }

    pub fn note_blank_read(&mut self, address: Address, may_be_pointer: bool) {
        self.blank_read = Some((self.call, address));
        if may_be_pointer {
            self.note_zero(Zero::Unmodelled(address));
        }
    }

    pub fn note_missing(&mut self, name: &str, searched: Vec<String>) {
        self.missing = Some((self.call, name.into(), searched));
    }

    pub fn note_shell_command(&mut self) {
        self.has_run_shell = true;
    }

    pub fn rely_on_gap(&mut self, what: &str) {
        self.gap.get_or_insert_with(|| what.into());
    }

    /// The likeliest source of a null address, and whether it was given in the running call.
    pub fn suspect_zero(&self) -> Option<(Zero, bool)> {
        let (call, latest) = self.zero.clone()?;
        Some(if call == self.call {
            (latest, true)
        } else {
            (self.gap_zero.clone().unwrap_or(latest), false)
        })
    }

    /// The finding that a failure makes. There is none if it only restates one that is reported.
    pub fn judge(&mut self, kind: Kind, message: String) -> Option<(Kind, String)> {
        if message.contains("sappsim does not emulate") {
            return None;
        }
        let is_runtime_error = matches!(kind, Kind::LuaError | Kind::Load);
        let missing = self.missing.take().filter(|(call, name, _)| {
            is_runtime_error
                && *call == self.call
                && (message.contains(name.as_str()) || may_be_for_want_of_a_file(&message))
        });
        let is_after_shell = self.has_run_shell && missing.is_some();
        let first_line = message.lines().next().unwrap_or_default().trim_end_matches(':');
        let blank = self.blank_read.filter(|read| read.0 == self.call);
        let gap =
            self.gap.clone().or(blank.map(|(_, address)| format!("the real value at {address}")));
        Some(match (gap, missing) {
            (Some(gap), _) if kind != Kind::Syntax => (
                Kind::AfterUnsupported,
                format!("{first_line}; this may only be for want of {gap}"),
            ),
            _ if is_after_shell => (
                Kind::AfterUnsupported,
                format!("{first_line}; a shell command that was not run may have made the file"),
            ),
            (_, Some((_, name, searched))) => (
                Kind::MissingFile,
                format!(
                    "'{name}' was not found, hence: {first_line}; searched: {}",
                    searched.join(", ")
                ),
            ),
            _ => (kind, message),
        })
    }
}

/// Whether an error is of the kind that follows from using the nil of a failed `open` or `loadfile`.
fn may_be_for_want_of_a_file(message: &str) -> bool {
    let uses_nil = message.contains("a nil value") || message.contains("got nil");
    uses_nil && !message.starts_with("attempt to call global")
}
