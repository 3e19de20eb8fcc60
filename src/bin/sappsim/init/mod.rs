//! `sappsim init`.

use std::path::Path;

use sappsim::check::{discover, lua_string};
use sappsim::{InputError, stubs};
use sappsim_halo::text::Shown;

use crate::arguments::Init;
use crate::{Exit, config, printing, reports};

/// Hidden, so that `check` and `test` pass over it.
const STUBS_FOLDER: &str = ".sappsim";
const OWN_SCRIPT: &str = "welcome.lua";

pub fn init(arguments: &Init) -> Result<Exit, InputError> {
    let folder = &arguments.folder;
    reports::make_folder(folder)?;
    let (scripts, _) = discover(std::slice::from_ref(folder))?;
    let first = scripts
        .first()
        .map(|script| script.strip_prefix(folder).unwrap_or(script))
        .filter(|it| *it != Path::new(OWN_SCRIPT));
    let repository = arguments.repository.as_deref().unwrap_or("${{ vars.SAPPSIM_REPOSITORY }}");

    let mut files = match first {
        None => vec![
            (OWN_SCRIPT, include_str!("welcome.lua").into()),
            ("spec/welcome_spec.lua", include_str!("welcome_spec.lua").into()),
        ],
        Some(script) => {
            let path = lua_string(format!("../{}", script.shown()).as_bytes());
            vec![(
                "spec/first_spec.lua",
                include_str!("first_spec.lua").replace("\"SCRIPT\"", &path),
            )]
        }
    };
    files.extend([
        (config::FILE_NAME, include_str!("sappsim.toml.in").into()),
        (".luarc.json", include_str!("luarc.json").into()),
        (
            ".github/workflows/sappsim.yml",
            include_str!("workflow.yml").replace("@REPOSITORY@", repository),
        ),
    ]);
    for (name, text) in files {
        let is_there = folder.join(name).exists();
        if !is_there {
            reports::write(&folder.join(name), &text)?;
        }
        printing::line(format_args!("{} {name}", if is_there { "kept " } else { "wrote" }));
    }
    for (name, text) in [("sapp.lua", stubs::sapp()), ("spec.lua", stubs::spec())] {
        reports::write(&folder.join(STUBS_FOLDER).join(name), &text)?;
        printing::line(format_args!("wrote {STUBS_FOLDER}/{name}"));
    }
    printing::line("\nNow try `sappsim check .` and `sappsim test` in that folder.");
    if arguments.repository.is_none() {
        printing::line(
            "The workflow needs the GitHub variable SAPPSIM_REPOSITORY: the OWNER/NAME of sappsim's source.",
        );
    }
    Ok(Exit::Passed)
}
