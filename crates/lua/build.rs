//! Builds LuaJIT to behave as SAPP's does, and the same in every process.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

const DEFINES: [&str; 3] = [
    // With `order_keys_by_text`, these give `pairs` one order over string keys in every process.
    "LUAJIT_SECURITY_STRID=0",
    "LUAJIT_SECURITY_PRNG=0",
    // Compiled loops look for a hook, so that the watchdog can stop an endless one.
    "LUAJIT_ENABLE_CHECKHOOK",
];

/// Makes a string's place in a table follow from its text. LuaJIT goes by the order in which strings
/// were made, which shifts with the collector's timing, and that with the process's addresses.
fn order_keys_by_text(lib_folder: &Path) -> Result<(), Box<dyn Error>> {
    const BY_AGE: &str = "s->sid = g->str.id++;";
    let sources = sources(lib_folder);
    let source = sources.join("lj_str.c");
    let object = sources.join("lj_str.o");
    let text = fs::read_to_string(&source)?;
    assert!(text.contains(BY_AGE), "LuaJIT no longer numbers its strings with `{BY_AGE}`");
    fs::write(&source, text.replace(BY_AGE, "s->sid = hash;"))?;
    let mut tools = cc::Build::new();
    tools.warnings(false).opt_level(2);
    let mut compile = tools.get_compiler().to_command();
    compile.arg("-c").arg(&source).arg("-o").arg(&object);
    let mut replace = tools.get_archiver();
    replace.arg("rs").arg(lib_folder.join("libluajit-5.1.a")).arg(&object);
    for mut command in [compile, replace] {
        assert!(command.status()?.success(), "{command:?} failed");
    }
    Ok(())
}

/// Compiles our own C, which needs LuaJIT's private headers.
fn compile_own_code(lib_folder: &Path) -> Result<(), Box<dyn Error>> {
    let source = lib_folder.with_file_name("table_constants.c");
    fs::write(&source, include_str!("src/raw/table_constants.c"))?;
    cc::Build::new().include(sources(lib_folder)).file(source).try_compile("sappsim_lua_raw")?;
    Ok(())
}

fn sources(lib_folder: &Path) -> PathBuf {
    lib_folder.with_file_name("build").join("src")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=build.rs");
    let is_msvc = env::var("TARGET").is_ok_and(|target| target.contains("msvc"));
    let (variable, switch) = if is_msvc { ("CL", "/D") } else { ("CFLAGS", "-D") };
    let defines = DEFINES.map(|define| format!("{switch}{define}")).join(" ");
    let flags = format!("{} {defines}", env::var(variable).unwrap_or_default());
    // SAFETY: this build script has one thread. `luajit-src` takes flags from nowhere else.
    #[allow(unsafe_code)]
    unsafe {
        env::set_var(variable, flags.trim());
    }
    let built = luajit_src::Build::new().build();
    if !is_msvc {
        order_keys_by_text(built.lib_dir())?;
    }
    compile_own_code(built.lib_dir())?;
    built.print_cargo_metadata();
    Ok(())
}
