//! Remembers what a script has been told, to say where a failure comes from and whose fault it is.

use sappsim_findings::{Kind, Symptom};
use sappsim_halo::{Address, ObjectId};

use crate::Failure;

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

    /// The kind and the message of the finding that a failure makes.
    pub fn judge(&mut self, failure: &Failure) -> (Kind, String) {
        let first_line = failure.message.lines().next().unwrap_or_default().trim_end_matches(':');
        let missing = self.take_missing_file(failure);
        if failure.kind != Kind::Syntax
            && let Some(gap) = self.suspect_gap()
        {
            let message = format!("{first_line}; this may only be for want of {gap}");
            return (Kind::AfterUnsupported, message);
        }
        let Some((name, searched)) = missing else {
            return (failure.kind, failure.message.clone());
        };
        if self.has_run_shell {
            let message =
                format!("{first_line}; a shell command that was not run may have made the file");
            return (Kind::AfterUnsupported, message);
        }
        let searched = searched.join(", ");
        let message = format!("'{name}' was not found, hence: {first_line}; searched: {searched}");
        (Kind::MissingFile, message)
    }

    /// The file that the running call did not find, if `failure` may follow from that.
    fn take_missing_file(&mut self, failure: &Failure) -> Option<(String, Vec<String>)> {
        let (call, name, searched) = self.missing.take()?;
        let is_runtime_error = matches!(failure.kind, Kind::LuaError | Kind::Load);
        let may_follow = failure.symptom == Symptom::NilValue || failure.message.contains(&name);
        (is_runtime_error && call == self.call && may_follow).then_some((name, searched))
    }

    fn suspect_gap(&self) -> Option<String> {
        if self.gap.is_some() {
            return self.gap.clone();
        }
        let (call, address) = self.blank_read?;
        (call == self.call).then(|| format!("the real value at {address}"))
    }
}
