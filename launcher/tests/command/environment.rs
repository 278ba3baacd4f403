//! The variables that `run` sets and `env` prints.

use crate::{LAUNCHER, clean, finish, library_folder, library_in, tepui};

const SHOW: &str = r#"printf '%s\n' "$LD_LIBRARY_PATH" "$LD_PRELOAD" "$TEPUI_THREADS $TEPUI_CPU $TEPUI_DEBUG""#;
const GIVEN: [(&str, &str); 2] = [("LD_LIBRARY_PATH", "/given"), ("LD_PRELOAD", "libm.so.6")];

#[test]
fn run_and_env_keep_what_the_variables_held() {
    let folder = library_folder().display().to_string();
    let expected = format!("{folder}:/given\nlibm.so.6:{folder}/libtepui.so\n2 avx2 1\n");
    let mut run = tepui(&["run", "--threads=2", "--cpu=avx2", "--explain", "sh", "-c", SHOW]);
    assert_eq!(finish(run.envs(GIVEN)).out, expected);
    let script = format!("eval \"$(\"$0\" env --threads=2 --cpu=avx2 --explain)\"; {SHOW}");
    assert_eq!(finish(clean("sh").args(["-uc", &script, LAUNCHER]).envs(GIVEN)).out, expected);
}

#[test]
fn an_empty_variable_leaves_no_empty_entry() {
    let mut run = tepui(&["run", "--no-preload", "sh", "-c", SHOW]);
    assert_eq!(finish(run.env("LD_LIBRARY_PATH", "")).out, format!("{}\n\n  \n", library_folder().display()));
}

#[test]
fn a_folder_with_spaces_and_quotes_is_preloaded() {
    let parent = tempfile::tempdir().unwrap();
    let folder = library_in(parent.path(), r#"it's a "b" `c` \d"#);
    for script in [r#""$0" run cat /proc/self/maps"#, r#"eval "$("$0" env)"; cat /proc/self/maps"#] {
        let ended = finish(clean("sh").args(["-c", script, LAUNCHER]).env("TEPUI_LIBRARY_DIR", &folder));
        assert!(ended.out.contains("libtepui.so") && ended.errors.is_empty(), "{}", ended.errors);
    }
}

#[test]
fn env_speaks_to_docker_and_github() {
    let folder = library_folder().display().to_string();
    let lines = |format| finish(tepui(&["env", "--no-preload", "--format", format]).envs(GIVEN)).out;
    assert_eq!(
        lines("dockerfile"),
        format!("ENV LD_LIBRARY_PATH=\"{folder}${{LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}}\"\n")
    );
    assert_eq!(lines("github"), format!("LD_LIBRARY_PATH={folder}:/given\n"));
}
