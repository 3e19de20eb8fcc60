//! The table of kinds. A row says everything about how findings of its kind are treated.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! kinds {
    ($($name:ident = $row:expr;)*) => {
        /// What sort of thing is wrong. Later releases add kinds, so a `match` needs a `_` arm.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum Kind { $($name),* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub(crate) fn row(self) -> Row {
                match self { $(Self::$name => $row),* }
            }
        }
    };
}

kinds! {
    Syntax = error("It does not compile");
    Load = error("No usable `api_version`, no `OnScriptLoad`, or an error at the top level");
    MissingFile = error("An error caused by a missing file. It lists the paths that were searched").may_rest_on_guess();
    LuaError = error("An error in a callback, a timer or a step of the life cycle").may_rest_on_guess();
    Crash = error("An address outside the server's memory, a write to code without `safe_write`, endless nesting, or a fault. In Megalo: `%S` or `%Z`, an object type past the map's list, or endless recursion").may_rest_on_guess();
    Hang = error("One call took longer than `--timeout`. In Megalo: two million steps in one pass").shown_by(Evidence::AllSteps);
    Memory = error("Over 256 MiB, or 100,000 timers").shown_by(Evidence::AllSteps);
    Limit = error("A Megalo script has over 320 triggers, 512 conditions, 1,024 actions, 112 strings or 16 labels, however it is compiled");
    ScenarioScript = error("A scenario script in Rust has returned an error");

    NativeLibrary = unsupported("A call into a native library, which is never loaded. A spec can fake it");
    ShellCommand = unsupported("A shell command that is [not emulated](../check.md#the-outside-world). A spec can fake it");
    FfiMemory = unsupported("An `ffi` pointer into the game's memory");
    Bytecode = unsupported("Bytecode for a 32-bit LuaJIT");
    UnknownSignature = unsupported("A `sig_scan` pattern that the real executable may have");
    MissingTag = unsupported("A tag that the real map may have").players_can_cause();
    UnsupportedCommand = unsupported("A real command that is not emulated").one_for_each_name().players_can_cause();
    UnsupportedFunction = unsupported("A real function that is not emulated. In Megalo: MegaloEdit's dialect, `hs_function_call`, or a type whose stand-in the map lacks");
    AfterUnsupported = unsupported("An error that may only follow from something that is not emulated");
    Internal = unsupported("A fault of sappsim's own");

    UnknownCommand = warning("SAPP has no such command").one_for_each_name().players_can_cause();
    BadCommand = warning("SAPP would refuse the command's arguments").players_can_cause();
    BadLine = warning("SAPP ignores this line of a server file");
    UnknownVariable = warning("SAPP has no such `$variable`, and gives the text back").one_for_each_name();
    UnknownMap = warning("The server has no such map or variant").players_can_cause().mended_by("a server's own maps go in its folder maps, or give --maps; its variants go in savegames");
    MissingCallback = warning("A callback or timer names no global function").one_for_each_name().mended_by("define a function of that name, without `local`");
    UnmodelledMemory = warning("A real address whose byte is not simulated. It keeps what is written. There is one finding for each structure").shown_by(Evidence::Game);
    ObjectLeak = warning("The object table or pool is full. Or one line has made vehicles, bipeds or scenery more often than there are players, and at least five times, and they are still there after 10 minutes. In Megalo: over 512 objects hold script data").has_changing_counts().mended_by("keep each object's ID, and call destroy_object when it is no longer needed");
    PatchLeft = warning("The game's code is still patched after `OnScriptUnload`").mended_by("write the old bytes back in OnScriptUnload");
    CriticalObject = warning("A flag, a ball or a map's vehicle is destroyed").players_can_cause();
    ApiVersion = warning("No longer raised: another API version than SAPP's is a [note](../check.md#notes). `sappsim.toml` may still accept it").shown_by(Evidence::Game);
    TimerArgument = warning("A table, function or boolean is passed to `timer`").mended_by("pass a string or a number, and keep anything else in a variable");
    DependsOnGuess = warning("An error that goes away when one of [our guesses](guesses.md) is reversed");

    EstimatedLimit = warning("By our estimate, a Megalo script passes a limit, or its variant file is too large");
    OldSpelling = warning("Megalo's `else`, `elseif`, `destination` and the like");
    RefusedByTool = warning("ReachVariantTool will not compile it. It can mean only one thing, so it is played");
    Extension = warning("A Megalo `pragma`");
    FormatString = warning("A Megalo format code with a fixed result, a string that the game refuses to show, or a transient variable in a string that is redrawn");
    SuspectCode = warning("Megalo that is probably a mistake, such as `current_player` outside its loop");
    UnsetSetting = warning("A Megalo side file lacks an option, traits or a label that the script uses. `check` gives one note instead").shown_by(Evidence::Nothing);

    StackMemory = unsupported("An address in the server's stack, which is not simulated");
    DependsOnMadeUpData = warning("An error that depends on what `check` has made up: a tag's contents, a stand-in's objects, or an empty web reply");
    SlowCallback = warning("One call of a callback or a timer does more [counted work](../performance.md#counted-work) than fits in a tick");
    BehindSetting = warning("An error that happens only once a boolean setting of the script is reversed");
    NeedsOwnMap = warning("An error on a stock map or variant that goes away on the script's own");
    Unreached = warning("Under half of the lines have run. It names the conditions that the rest wait for").shown_by(Evidence::Nothing);
    NoEffect = warning("A command or a call of the API that SAPP refuses or ignores, whatever the players are doing").players_can_cause();
    RiskyReset = warning("`sv_map_reset` as a game starts, which by one published report crashes servers").mended_by("reset the map from a timer, a moment later");
    UndefinedGlobal = warning("A global that the script uses, and that nothing sets").one_for_each_name();
    UnwrittenField = warning("A field that is read and never written, and whose name is one letter off one that is").one_for_each_name();
    UnreadSetting = warning("A constant at the script's top level, or in a table of settings there, that nothing reads").mended_by("use it where it was meant to have an effect, or remove it");
    DeadStore = warning("A local variable gets a value that is never used").mended_by("move this before the variable's last use, or remove it");
    DefinedTwice = warning("A function replaces another of the same name, which never runs").mended_by("rename one of the two, or remove it");
    LoopRunsOnce = warning("A `for` loop that always leaves in its first round").mended_by("move the `return` or `break` behind the loop, or into an `if`");
    ArgumentCount = warning("One of SAPP's functions gets too few or too many arguments");
    AddressAsCondition = warning("An address from the API is used as a condition, although 0 is true");
    BlocksOthers = warning("A script blocks a command of SAPP's that it never names, or blocks chat without a word").mended_by("return false only for the script's own commands");
    AbsentPlayer = warning("A command reads the variables of a typed index, at which there may be no player").mended_by("ask player_present first");
    StringAsNumber = warning("A string of digits, such as `get_var` gives, is compared with a number by `==` or `~=`");
    TableWithHoles = warning("`#` is taken of a table that has gaps between its indexes").mended_by("count the entries in a loop over pairs");
    ChangedByReload = warning("A script stops doing something, or does it twice, after `lua_unload` and `lua_load`").mended_by("have OnScriptLoad set everything up afresh, also during a game");
    LowCoverage = error("Fewer lines have run than `--min-coverage` asks for").shown_by(Evidence::Nothing);
    UnplayableMap = unsupported("The map has no spawn points, so nothing that players do can be judged").shown_by(Evidence::Game);
    UnknownSetting = unsupported("An override names a variable that the script does not have").shown_by(Evidence::Nothing);
    UnplayableGame = warning("The map lacks the flags, hill or checkpoints of the game type").shown_by(Evidence::Game).mended_by("add them to the map, or play another game type with --variant");
}

/// The worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Severity {
    Error,
    /// The script needs something that is not emulated.
    Unsupported,
    Warning,
}

/// What `check` gives with a finding, so that the user can see it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The play, shrunk to the steps that the finding needs.
    ShortestSteps,
    /// The play as it was. It is not shrunk, because each replay would hit a limit.
    AllSteps,
    /// Only the map and the variant.
    Game,
    Nothing,
}

impl Kind {
    pub fn severity(self) -> Severity {
        self.row().severity
    }

    /// In Markdown.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    pub fn evidence(self) -> Evidence {
        self.row().evidence
    }

    /// What usually mends it, where the message does not say.
    pub fn advice(self) -> Option<&'static str> {
        self.row().advice
    }

    /// Whether `check` replays it with each of our guesses reversed.
    pub fn may_rest_on_guess(self) -> bool {
        self.row().may_rest_on_guess
    }

    /// Whether its message names something, so that the same message means the same cause.
    #[doc(hidden)]
    pub fn is_one_for_each_name(self) -> bool {
        self.row().is_one_for_each_name
    }

    /// Whether what a player types can raise it, with no script involved.
    pub fn players_can_cause(self) -> bool {
        self.row().players_can_cause
    }
}

pub(crate) struct Row {
    severity: Severity,
    summary: &'static str,
    advice: Option<&'static str>,
    evidence: Evidence,
    may_rest_on_guess: bool,
    players_can_cause: bool,
    /// Its message names something, and one line can raise it for several names.
    pub is_one_for_each_name: bool,
    /// The numbers in its message change while the cause stays the same.
    pub has_changing_counts: bool,
}

fn error(summary: &'static str) -> Row {
    Row {
        severity: Severity::Error,
        summary,
        advice: None,
        evidence: Evidence::ShortestSteps,
        may_rest_on_guess: false,
        players_can_cause: false,
        is_one_for_each_name: false,
        has_changing_counts: false,
    }
}

fn unsupported(summary: &'static str) -> Row {
    Row { severity: Severity::Unsupported, evidence: Evidence::Game, ..error(summary) }
}

fn warning(summary: &'static str) -> Row {
    Row { severity: Severity::Warning, ..error(summary) }
}

impl Row {
    fn mended_by(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }

    fn shown_by(self, evidence: Evidence) -> Self {
        Self { evidence, ..self }
    }

    fn may_rest_on_guess(self) -> Self {
        Self { may_rest_on_guess: true, ..self }
    }

    fn players_can_cause(self) -> Self {
        Self { players_can_cause: true, ..self }
    }

    fn one_for_each_name(self) -> Self {
        Self { is_one_for_each_name: true, ..self }
    }

    fn has_changing_counts(self) -> Self {
        Self { has_changing_counts: true, ..self }
    }
}

/// Prints as it does in JSON.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Prints as it does in JSON.
impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
