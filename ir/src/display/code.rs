//! Expressions, commands and terminators, in a notation close to C's.

use super::{Names, list};
use crate::{BinaryOp, CastOp, Check, Command, Comparison, Expr, Terminator, Type, TypeId, sign_extend};

impl Names<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Const { value: 0, scalar } if scalar.is_pointer => "null".into(),
            Expr::Const { value, scalar } if scalar.bits == 1 => value.to_string(),
            Expr::Const { value, scalar } => sign_extend(*value, scalar.bits).to_string(),
            Expr::Undefined(_) => "undefined".into(),
            Expr::Unknown(_) => "unknown".into(),
            Expr::Var(variable, _) => self.variable(*variable),
            Expr::Global(id) => match self.program {
                Some(program) => format!("&{}", program.globals[id.index()].name),
                None => format!("&global{}", id.0),
            },
            Expr::Function(id) => match self.program {
                Some(program) => program.function(*id).name.clone(),
                None => format!("function{}", id.0),
            },
            Expr::Load { address, .. } => self.location(address),
            Expr::Field { .. } => format!("&{}", self.location(expr)),
            Expr::Offset { base, bytes } => format!("{} ++ {}", self.operand(base), self.operand(bytes)),
            Expr::Binary { op, left, right, .. } => {
                format!("{} {} {}", self.operand(left), operator(*op), self.operand(right))
            }
            Expr::Compare { op, left, right, .. } => {
                format!("{} {} {}", self.operand(left), relation(*op), self.operand(right))
            }
            Expr::Cast { op, operand, to, .. } => {
                let name = match op {
                    CastOp::Truncate => "trunc",
                    CastOp::ZeroExtend => "zext",
                    CastOp::SignExtend => "sext",
                };
                format!("{name}{to}({})", self.expr(operand))
            }
            Expr::MemberArray { base, size } => format!("member{size}({})", self.expr(base)),
            Expr::Float { op, operands, .. } => format!("float {op:?}({})", self.exprs(operands)),
        }
    }

    fn operand(&self, expr: &Expr) -> String {
        match expr {
            Expr::Offset { .. } | Expr::Binary { .. } | Expr::Compare { .. } => format!("({})", self.expr(expr)),
            _ => self.expr(expr),
        }
    }

    fn exprs<'a>(&self, exprs: impl IntoIterator<Item = &'a Expr>) -> String {
        list(exprs.into_iter().map(|expr| self.expr(expr)))
    }

    /// What `address` points to.
    fn location(&self, address: &Expr) -> String {
        let (pointer, field) = match address {
            Expr::Field { base, record, offset } => (self.operand(base), Some(self.field(*record, *offset))),
            _ => (self.operand(address), None),
        };
        match (pointer.strip_prefix('&'), field) {
            (Some(object), Some(field)) => format!("{object}.{field}"),
            (Some(object), None) => object.into(),
            (None, Some(field)) if pointer.starts_with('*') => format!("({pointer})->{field}"),
            (None, Some(field)) => format!("{pointer}->{field}"),
            (None, None) => format!("*{pointer}"),
        }
    }

    fn field(&self, record: TypeId, offset: u64) -> String {
        let fields = match self.program.map(|program| &program.types[record.index()]) {
            Some(Type::Record(record)) => record.fields.as_slice(),
            _ => &[],
        };
        let named = fields.iter().find(|field| field.offset == offset && !field.name.is_empty());
        named.map_or_else(|| offset.to_string(), |field| field.name.clone())
    }

    pub(super) fn command(&self, command: &Command) -> String {
        let targets = list(command.targets().iter().map(|&target| self.variable(target)));
        let call = |name: &str| format!("{name}({})", self.exprs(command.operands()));
        let action = match command {
            Command::Forget(_) => return format!("forget {targets}"),
            Command::Assign { value, .. } => self.expr(value),
            Command::Store { address, value } => format!("{} = {}", self.location(address), self.expr(value)),
            Command::AskReader { .. } => "reader".into(),
            Command::Input { source, .. } => format!("input {source:?}"),
            Command::Assume(_) => call("assume"),
            Command::Alloc { kind: crate::AllocKind::Stack { .. }, .. } => call("alloc_stack"),
            Command::Alloc { kind, .. } => format!("{} {kind:?}", call("alloc")),
            Command::Free(_) => call("release"),
            Command::EndLifetime(_) => call("end_lifetime"),
            Command::BlockSize { .. } => call("block_size"),
            Command::Copy { .. } => call("copy"),
            Command::Fill { .. } => call("fill"),
            Command::Scramble { .. } => call("scramble"),
            Command::CheckReadable { .. } => call("check_readable"),
            Command::StringLength { .. } => call("string_length"),
            Command::CompareBytes { .. } => call("compare_bytes"),
            Command::Call { callee, arguments, .. } => format!("{}({})", self.operand(callee), self.exprs(arguments)),
            Command::Check(Check::InArray { size, .. }) => call(&format!("check_within{size}")),
            Command::Check(Check::Disjoint { .. }) => call("check_disjoint"),
            Command::Check(Check::Holds { requirement, .. }) => call(&format!("check {requirement:?}")),
            Command::Primitive { primitive, .. } => call(&format!("{primitive:?}")),
            Command::Assumption(text) => format!("assumption {text:?}"),
        };
        if targets.is_empty() { action } else { format!("{targets} = {action}") }
    }

    pub(super) fn terminator(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("goto b{}", target.0),
            Terminator::Branch { condition, then, otherwise } => {
                format!("if {} then b{} else b{}", self.expr(condition), then.0, otherwise.0)
            }
            Terminator::Return(values) => format!("return {}", self.exprs(values)).trim_end().into(),
            Terminator::Stop(stop) => format!("stop {stop:?}"),
        }
    }
}

fn operator(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::SignedDiv => "/",
        BinaryOp::UnsignedDiv => "/u",
        BinaryOp::SignedRem => "%",
        BinaryOp::UnsignedRem => "%u",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::ShiftLeft => "<<",
        BinaryOp::LogicalShiftRight => ">>u",
        BinaryOp::ArithmeticShiftRight => ">>",
    }
}

fn relation(op: Comparison) -> String {
    let (symbol, signed) = match op {
        Comparison::Equal => ("==", true),
        Comparison::NotEqual => ("!=", true),
        Comparison::Less { signed } => ("<", signed),
        Comparison::LessOrEqual { signed } => ("<=", signed),
        Comparison::Greater { signed } => (">", signed),
        Comparison::GreaterOrEqual { signed } => (">=", signed),
    };
    format!("{symbol}{}", if signed { "" } else { "u" })
}
