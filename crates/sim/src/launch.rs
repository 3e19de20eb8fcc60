//! How to start a server, beyond the user's options.

use std::rc::Rc;
use std::sync::Arc;

use sappsim_findings::{Gap, Location};
use sappsim_lua::inspect::Inspection;
use sappsim_lua::{Coverage, Fakes, Meter};
use sappsim_megalo::Script;
use sappsim_sapp::{Guess, InitScripts, Record};

use crate::observer::Observer;
use crate::{MadeUp, Recorder};

/// How to start a server, beyond the user's options. Begin with [`Launch::new`].
pub struct Launch {
    /// Hears every record. It must not call the server.
    pub listener: Box<dyn Fn(Record)>,
    /// Files that scripts see under the root, by path.
    pub files: Vec<(String, Vec<u8>)>,
    #[doc(hidden)]
    pub coverage: Option<Rc<Coverage>>,
    #[doc(hidden)]
    pub meter: Option<Rc<Meter>>,
    /// Fakes of the web, the shell and native libraries.
    #[doc(hidden)]
    pub outside: Rc<dyn Fakes>,
    pub recorder: Option<Rc<Recorder>>,
    #[doc(hidden)]
    pub reversed_guess: Option<Guess>,
    #[doc(hidden)]
    pub gaps_answered_otherwise: Vec<Gap>,
    /// Whether errors come with the gaps that they may depend on, for a caller that replays them.
    #[doc(hidden)]
    pub leaves_blame_open: bool,
    #[doc(hidden)]
    pub made_up: MadeUp,
    #[doc(hidden)]
    pub on_raw_pointer: Option<Rc<dyn Fn(Location)>>,
    #[doc(hidden)]
    pub init_scripts: InitScripts,
    #[doc(hidden)]
    pub inspection: Inspection,
    #[doc(hidden)]
    pub observer: Option<Rc<Observer>>,
    #[doc(hidden)]
    pub compiled_megalo: Option<Arc<Script>>,
    /// Only for a server that keeps the real date and saves its files.
    pub live: Option<Live>,
}

#[derive(Clone, Copy)]
pub struct Live {
    /// The Unix time now.
    pub epoch: i64,
    pub port: u16,
}

impl Launch {
    pub fn new(listener: impl Fn(Record) + 'static) -> Self {
        Self {
            listener: Box::new(listener),
            files: Vec::new(),
            coverage: None,
            meter: None,
            outside: Rc::new(()),
            recorder: None,
            reversed_guess: None,
            gaps_answered_otherwise: Vec::new(),
            leaves_blame_open: false,
            made_up: MadeUp::default(),
            on_raw_pointer: None,
            init_scripts: InitScripts::Load,
            inspection: Inspection::default(),
            observer: None,
            compiled_megalo: None,
            live: None,
        }
    }

    pub(crate) fn has_files_in_sapp_folder(&self) -> bool {
        let is_in_sapp = |path: &str| path.to_lowercase().split(['/', '\\']).next() == Some("sapp");
        self.files.iter().any(|(path, _)| is_in_sapp(path))
    }
}
