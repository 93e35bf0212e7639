//! The `.original` dump: the functions of a unit in the C-like notation of GCC's tree dumps.

mod expr;
mod type_name;

use cranelift_entity::EntityRef;

use crate::*;

/// Every function that the unit has a body for, as text.
pub fn dump_original(unit: &Unit) -> String {
    let mut printer = Printer { unit, text: String::new(), indent: 0 };
    for item in &unit.top_level {
        if let TopLevel::Definition(decl) = *item
            && let Some(body) = unit[decl].function().and_then(|function| function.body)
        {
            printer.text += &format!("\n;; Function {} (null)\n;; enabled by -tree-original\n\n\n", printer.name(decl));
            printer.stmt(body);
            printer.text.push('\n');
        }
    }
    printer.text
}

impl Unit {
    /// An expression as a message shows it.
    pub fn expression_text(&self, expr: Expr) -> String {
        Printer { unit: self, text: String::new(), indent: 0 }.expr(expr)
    }
}

struct Printer<'a> {
    unit: &'a Unit,
    text: String,
    indent: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text += &format!("{:indent$}{line}\n", "", indent = self.indent);
    }

    fn indented(&mut self, stmt: Stmt) {
        self.indent += 2;
        self.stmt(stmt);
        self.indent -= 2;
    }

    fn stmt(&mut self, stmt: Stmt) {
        let unit = self.unit;
        match unit[stmt].kind {
            StmtKind::Block { statements, locals } => self.block(statements, locals),
            StmtKind::Evaluate(expr) => self.line(&format!("{};", self.expr(expr))),
            StmtKind::Define(decl) => {
                let initializer = self.initializer(decl).map_or(String::new(), |text| format!(" = {text}"));
                self.line(&format!("{}{initializer};", self.declaration(decl)));
            }
            StmtKind::EnterCleanup(cleanup) => match unit[cleanup].action {
                CleanupAction::Call(call) => self.line(&format!("<<< finally {} >>>;", self.expr(call))),
                CleanupAction::RestoreStack => self.line("<<< finally __builtin_stack_restore () >>>;"),
            },
            StmtKind::If { condition, then, otherwise } => {
                self.line(&format!("if ({})", self.expr(condition)));
                self.indented(then);
                if let Some(otherwise) = otherwise {
                    self.line("else");
                    self.indented(otherwise);
                }
            }
            StmtKind::Loop { condition, body, step, tests_first } => {
                let [condition, step] =
                    [condition, step].map(|part| part.map_or(String::new(), |part| self.expr(part)));
                self.line(&if tests_first { format!("for (; {condition}; {step})") } else { "do".to_owned() });
                self.indented(body);
                if !tests_first {
                    self.line(&format!("while ({condition});"));
                }
            }
            StmtKind::Switch { value, cases, default, body } => {
                self.line(&format!("switch ({}) <{}>", self.expr(value), self.cases(unit[value].ty, cases, default)));
                self.indented(body);
            }
            StmtKind::Label(label) => self.line(&format!("{}:;", self.label(label))),
            StmtKind::Goto(label) => self.line(&format!("goto {};", self.label(label))),
            StmtKind::ComputedGoto(target) => self.line(&format!("goto *{};", self.expr(target))),
            StmtKind::Return(None) => self.line("return;"),
            StmtKind::Return(Some(value)) => self.line(&format!("return {};", self.expr(value))),
            StmtKind::Asm(asm) => self.line(&self.asm(&unit[asm])),
        }
    }

    fn block(&mut self, statements: List<Stmt>, locals: List<Decl>) {
        let unit = self.unit;
        self.line("{");
        self.indent += 2;
        for &local in unit[locals].iter().filter(|&&local| unit[local].storage() != Some(Storage::Automatic)) {
            let class = match unit[local].kind {
                DeclKind::Typedef(_) => "typedef",
                _ if unit[local].linkage == Linkage::External => "extern",
                _ => "static",
            };
            self.line(&format!("{class} {};", self.declaration(local)));
        }
        unit[statements].iter().for_each(|&stmt| self.stmt(stmt));
        self.indent -= 2;
        self.line("}");
    }

    fn cases(&self, ty: Type, cases: List<Case>, default: Option<Label>) -> String {
        let case = |case: &Case| {
            let high =
                if case.high == case.low { String::new() } else { format!(" ... {}", self.integer(case.high, ty)) };
            format!("case {}{high}: {}", self.integer(case.low, ty), self.label(case.label))
        };
        let default = default.map(|label| format!("default: {}", self.label(label)));
        default.into_iter().chain(self.unit[cases].iter().map(case)).collect::<Vec<_>>().join(", ")
    }

    fn asm(&self, asm: &AsmData) -> String {
        let unit = self.unit;
        let quoted = |text| format!("\"{}\"", unit.names.bytes(text).escape_ascii());
        let operand = |operand: &AsmOperand| format!("{} {}", quoted(operand.constraint), self.expr(operand.value));
        let sections: [Vec<String>; 4] = [
            unit[asm.outputs].iter().map(operand).collect(),
            unit[asm.inputs].iter().map(operand).collect(),
            unit[asm.clobbers].iter().map(|&clobber| quoted(clobber)).collect(),
            unit[asm.labels].iter().map(|&label| self.label(label)).collect(),
        ];
        let sections = sections.map(|section| section.join(", ")).join(":");
        format!("__asm__{}({}:{sections});", if asm.is_volatile { " __volatile__" } else { "" }, quoted(asm.template))
    }

    fn declaration(&self, decl: Decl) -> String {
        self.unit.declaration(
            self.unit[decl].ty,
            self.name(decl),
            !matches!(self.unit[decl].kind, DeclKind::Typedef(_)),
        )
    }

    fn name(&self, decl: Decl) -> String {
        self.unit[decl]
            .name
            .map_or_else(|| format!("D.{}", decl.index()), |name| self.unit.names.text(name).into_owned())
    }

    fn label(&self, label: Label) -> String {
        self.unit[label]
            .name
            .map_or_else(|| format!("<L{}>", label.index()), |name| self.unit.names.text(name).into_owned())
    }
}
