use super::*;

struct Numbered(u32);

impl Files for Numbered {
    fn create_temporary(&mut self, suffix: &str) -> Result<PathBuf> {
        self.0 += 1;
        Ok(format!("t{}{suffix}", self.0).into())
    }

    fn runtime_directory(&mut self, triple: &str) -> Result<PathBuf> {
        Ok(triple.into())
    }
}

/// Words are joined by commas, commands by `|` and pipelines by `;`.
fn expand(spec: &str, arguments: &str) -> Result<String> {
    let mut specs = SpecSet::default();
    specs.read("*greeting:\nhello %b\n\n*loop:\n%(loop)\n", &[], 0)?;
    let line = CommandLine::parse(arguments.split_whitespace().map(OsString::from).collect())?;
    let subject = Subject { input: "d/a %i.c".into(), language: "c".into(), base_name: "a".into() };
    let expansion = Expander::new(&specs, &line, &mut Numbered(0)).expand(spec, subject)?;
    let command = |command: &Command| command.join(OsStr::new(",")).into_string().unwrap();
    let pipeline = |pipeline: &Pipeline| pipeline.iter().map(command).collect::<Vec<_>>().join("|");
    Ok(expansion.pipelines.iter().map(pipeline).collect::<Vec<_>>().join(";"))
}

#[test]
fn specs_expand() {
    for (spec, arguments, expected) in [
        ("%i %B %b%O 100%%", "", "d/a %i.c,a.c,a.o,100%"),
        ("%(greeting)", "", "hello,a"),
        ("%{c} %{S} %{!S:x}", "-c", "-c,x"),
        ("%{D*&U*} %{o*}", "-DA -UB -ox -DC", "-DA,-UB,-DC,-o,x"),
        ("%{E|S:a;c:b;:c} %{E:a;:z}", "-c", "b,z"),
        ("%{I*:--dir=%*/x}", "-Ia -Ib", "--dir=a/x,--dir=b/x"),
        ("%{o*:%.d%*}", "-o x.o", "x.d"),
        ("%{.c:yes} %{!.s:too} %{,c:also} %{,ada:no}", "", "yes,too,also"),
        ("%{std=iso9899\\:1999:old}", "-std=iso9899:1999", "old"),
        ("%<DA %{D*}", "-DA -DB", "-DB"),
        ("%g.s %g.s %u.s %u.s %U.s %u%O", "", "t1.s,t1.s,t2.s,t3.s,t3.s,t4.o"),
        ("%g.s", "-save-temps", "a.s"),
        ("a %|.s |\n b %m.s", "", "a,t1.s;b,t1.s"),
        ("a %|.s |\n b %m.s", "-pipe", "a,-|b"),
        ("%x{-q} %X %Y %Z", "-Wa,a,b -Wp,-DX", "-q,a,b,-DX"),
        ("%:if-exists-else(/no/such/file b) %{%:gt(3 2):more;:less}", "", "b,more"),
    ] {
        assert_eq!(expand(spec, arguments).as_deref(), Ok(expected), "{spec}");
    }
}

#[test]
fn bad_specs_are_errors() {
    assert_eq!(expand("%{c:%eno -c here}", "-c"), Err("no -c here".into()));
    for spec in ["%{c:x", "%", "%Q", "%*", "%(loop)", "%:nothing()", "%{!c}"] {
        assert!(expand(spec, "").is_err(), "{spec}");
    }
}

#[test]
fn specs_without_end_are_errors() {
    let doubling: String = (0..60).map(|number| format!("*s{number}:\n%(s{0})%(s{0})\n\n", number + 1)).collect();
    let line = CommandLine::parse(Vec::new()).unwrap();
    for (text, complaint) in [(&*doubling, "expands to more"), ("*s0:\n%D\n\n*startfile_prefix_spec:\na%s\n", "itself")]
    {
        let mut specs = SpecSet::default();
        specs.read(text, &[], 0).unwrap();
        assert!(Expander::new(&specs, &line, &mut Numbered(0)).words("%(s0)").unwrap_err().contains(complaint));
    }
}
