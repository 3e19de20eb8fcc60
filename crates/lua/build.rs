//! Builds LuaJIT to behave as SAPP's does, and the same in every process.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

const DEFINES: [&str; 3] = [
    // With the first patch, these give `pairs` one order over string keys in every process.
    "LUAJIT_SECURITY_STRID=0",
    "LUAJIT_SECURITY_PRNG=0",
    // Compiled loops look for a hook, so that the watchdog can stop an endless one.
    "LUAJIT_ENABLE_CHECKHOOK",
];

const MSVC_REFUSAL: &str = "sappsim cannot be built with MSVC: LuaJIT would lack the patches that make it behave as \
    SAPP's does. Download sappsim.exe from a release, or build for x86_64-pc-windows-gnu as docs/windows.md says";

/// A change to one of LuaJIT's source files.
struct Patch {
    file: &'static str,
    old: &'static str,
    new: &'static str,
}

const PATCHES: &[Patch] = &[
    // A string's place in a table follows from its text, by beta3's hash, so `pairs` has SAPP's order.
    Patch {
        file: "lj_str.c",
        old: "s->sid = g->str.id++;",
        new: "s->sid = len ? hash_sparse(0, str, len) : 0;",
    },
    // Real addresses differ from run to run, and scripts print them and seed from them.
    Patch { file: "lj_strfmt.c", old: "lj_obj_ptr(G(L), o)", new: "stable_address(L, o)" },
    Patch {
        file: "lj_strfmt.c",
        old: "#include \"lj_lib.h\"",
        new: concat!("#include \"lj_lib.h\"\n", include_str!("src/raw/stable_address.c")),
    },
    // In beta3 a number ends at a NUL.
    Patch { file: "lj_strscan.c", old: "if (p < pe) return STRSCAN_ERROR;", new: "" },
    // There, `tonumber` with a base gives what Windows' 32-bit `strtoul` does.
    Patch { file: "lib_base.c", old: "ul < 0x80000000u+neg", new: "!neg && ul < 0x80000000u" },
    Patch {
        file: "lib_base.c",
        old: "if (neg) n = -n;",
        new: "n = n > 0xFFFFFFFFu ? 0xFFFFFFFFu : (uint32_t)(neg ? 0 - ul : ul);",
    },
    // `ffi`'s `long` and `wchar_t` have Windows' sizes.
    Patch { file: "lj_cparse.c", old: "sz = sizeof(long);", new: "sz = 4;" },
    Patch { file: "lj_ctype.c", old: "\"wchar_t\",\t\t\tWCHAR", new: "\"wchar_t\", UINT16" },
    // A virtual machine traps each `cpuid`, so it is asked once and not for every state.
    Patch {
        file: "lib_jit.c",
        old: "J->flags = jit_cpudetect() |",
        new: "static _Thread_local uint32_t cpu; if (!cpu) cpu = jit_cpudetect() | JIT_F_ON; J->flags = cpu |",
    },
    // Each state has an arena, so closing it need not sweep it.
    Patch {
        file: "lj_state.c",
        old: "#include \"luajit.h\"",
        new: concat!("#include \"luajit.h\"\n", include_str!("src/raw/arena.c")),
    },
    Patch {
        file: "lj_state.c",
        old: "GG = (GG_State *)allocf(",
        new: "if (!(allocd = arena_open(allocf, allocd))) return NULL; allocf = arena_allocate; GG = allocf(",
    },
    Patch { file: "lj_state.c", old: "lj_gc_freeall(g);", new: "" },
    Patch {
        file: "lj_state.c",
        old: "g->allocf(g->allocd, G2GG(g), sizeof(GG_State), 0);",
        new: "arena_close(g->allocd);",
    },
    Patch {
        file: "lj_api.c",
        old: "LUA_API lua_Alloc lua_getallocf",
        new: "static lua_Alloc replaced_getallocf",
    },
];

/// `luajit-src` copies and builds in one step, so the patched files are compiled a second time.
fn apply_patches(lib_folder: &Path) -> Result<(), Box<dyn Error>> {
    let sources = sources(lib_folder);
    for Patch { file, old, new } in PATCHES {
        let text = fs::read_to_string(sources.join(file))?;
        assert!(text.contains(old), "LuaJIT's {file} no longer has `{old}`");
        fs::write(sources.join(file), text.replace(old, new))?;
    }
    let mut tools = cc::Build::new();
    tools.warnings(false).opt_level(2);
    for file in PATCHES.iter().map(|patch| patch.file).collect::<BTreeSet<_>>() {
        let source = sources.join(file);
        let object = source.with_extension("o");
        let mut compile = tools.get_compiler().to_command();
        compile.arg("-c").arg(&source).arg("-o").arg(&object);
        let mut replace = tools.get_archiver();
        replace.arg("rs").arg(lib_folder.join("libluajit-5.1.a")).arg(&object);
        for mut command in [compile, replace] {
            assert!(command.status()?.success(), "{command:?} failed");
        }
    }
    Ok(())
}

/// Compiles our own C, which needs LuaJIT's private headers.
fn compile_own_code(lib_folder: &Path) -> Result<(), Box<dyn Error>> {
    let source = lib_folder.with_file_name("internals.c");
    fs::write(&source, include_str!("src/raw/internals.c"))?;
    cc::Build::new().include(sources(lib_folder)).file(source).try_compile("sappsim_lua_raw")?;
    Ok(())
}

fn sources(lib_folder: &Path) -> PathBuf {
    lib_folder.with_file_name("build").join("src")
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|it| it == "msvc") {
        println!("cargo::error={MSVC_REFUSAL}");
        return Ok(());
    }
    let defines = DEFINES.map(|define| format!("-D{define}")).join(" ");
    let flags = format!("{} {defines}", env::var("CFLAGS").unwrap_or_default());
    // SAFETY: this build script has one thread. `luajit-src` takes flags from nowhere else.
    #[allow(unsafe_code)]
    unsafe {
        env::set_var("CFLAGS", flags.trim());
    }
    let built = luajit_src::Build::new().build();
    apply_patches(built.lib_dir())?;
    compile_own_code(built.lib_dir())?;
    println!("cargo:rustc-link-search=native={}", built.lib_dir().to_string_lossy());
    // The archive comes before mlua on the link line, so GNU ld would leave out what only mlua uses.
    println!("cargo:rustc-link-lib=static:+whole-archive=luajit-5.1");
    Ok(())
}
