//! Turns `.csc` files into console commands.

use std::collections::BTreeMap;
use std::path::Path;

use sappsim_blamite::command_script::{self, Mistake};
use sappsim_halo::text;
use sappsim_lua::Drive;
use sappsim_sapp::commands::{AddedCommand, is_built_in};
use sappsim_sapp::{Kind, Location, Server};

use crate::files::has_extension;

const FOLDER: &str = "dev_data/scripts";

pub fn is_command_script(path: &Path) -> bool {
    has_extension(path, &["csc"])
}

/// The commands of one folder.
#[derive(Default)]
pub struct Shelf {
    /// The file and line that declare each name.
    declared: BTreeMap<String, (String, u32)>,
}

impl Shelf {
    /// The file's command, or what is wrong and where.
    pub fn read(
        &mut self,
        file: &str,
        bytes: Result<Vec<u8>, String>,
    ) -> Result<AddedCommand, Vec<(String, Location)>> {
        let whole_file = Location { file: Some(file.into()), ..Location::default() };
        let source = text::decode_file(&bytes.map_err(|cause| vec![(cause, whole_file.clone())])?);
        let lines: Vec<_> = source.lines().collect();
        let locate = |Mistake { line, message }| {
            let source = lines.get(line as usize - 1).map(|it| it.trim().into());
            (message, Location { line: Some(line), source, ..whole_file.clone() })
        };
        let command = command_script::parse(&source)
            .map_err(|all| Vec::from_iter(all.into_iter().map(locate)))?;
        let (name, line) = (command.name, command.line);
        let clash = match self.declared.get(&name) {
            Some((file, line)) => Some(format!("{file}:{line} has declared '{name}' already")),
            None => {
                is_built_in(&name).then(|| format!("the server has a command '{name}' already"))
            }
        };
        if let Some(message) = clash {
            return Err(vec![locate(Mistake { line, message })]);
        }
        self.declared.insert(name.clone(), (file.into(), line));
        Ok(AddedCommand {
            name,
            summary: text::for_server(&command.description),
            text: text::for_server(&command.text),
            color: command.ink as u8,
        })
    }
}

/// Adds the commands of the root's folder, in the order of their files' names.
pub fn install(server: &Server, drive: &Drive) {
    let mut shelf = Shelf::default();
    for name in drive.list(FOLDER).into_iter().filter(|name| is_command_script(name.as_ref())) {
        let path = format!("{FOLDER}/{name}");
        match shelf.read(
            &drive.describe(&path),
            drive.read(&path).map_err(|error| format!("cannot read it: {error}")),
        ) {
            Ok(command) => server.add_command(command),
            Err(mistakes) => mistakes
                .into_iter()
                .for_each(|(message, at)| server.report_at(Kind::Syntax, message, at)),
        }
    }
}
