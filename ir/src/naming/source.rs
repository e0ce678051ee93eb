//! Expressions as the source would write them.

use super::{members_at, pointee, scalar_at};
use crate::{BinaryOp, Command, Comparison, Expr, Function, InputSource, Program, TypeId, VarId, sign_extend};

/// Writes expressions of one function as C. Gives `None` for those that use something without a source name.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
}

/// How tightly an expression binds. Operators whose order few remember share the lowest rank, and get parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Other,
    Sum,
    Product,
    Operand,
}

fn rank(expr: &Expr) -> Rank {
    match expr {
        Expr::Cast { operand, .. } => rank(operand),
        Expr::Binary { op: BinaryOp::Add | BinaryOp::Sub, .. } => Rank::Sum,
        Expr::Binary { op, .. } if *op == BinaryOp::Mul || op.is_division() => Rank::Product,
        Expr::Binary { .. } | Expr::Compare { .. } => Rank::Other,
        _ => Rank::Operand,
    }
}

/// Whether the text of an expression is one name or number.
pub fn is_atom(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

impl Source<'_> {
    /// Such as `p->next == NULL`.
    pub fn expression(self, expr: &Expr) -> Option<String> {
        match expr {
            Expr::Const { value: 0, scalar } if scalar.is_pointer => Some("NULL".into()),
            Expr::Const { value, scalar } if scalar.bits == 1 => Some(value.to_string()),
            Expr::Const { value, scalar } => Some(sign_extend(*value, scalar.bits).to_string()),
            Expr::Var(id, _) if !self.function.variables[id.index()].holds_address => {
                self.function.variables[id.index()].name.clone().or_else(|| self.call_behind(*id))
            }
            Expr::Var(..) | Expr::Global(_) | Expr::Field { .. } | Expr::Offset { .. } => {
                Some(format!("&{}", self.place(expr, None)?))
            }
            Expr::Function(id) => Some(self.program.function(*id).name.clone()),
            Expr::Load { address, scalar, .. } => self.place(address, Some(scalar.bytes())),
            Expr::Cast { operand, .. } | Expr::MemberArray { base: operand, .. } => self.expression(operand),
            Expr::Binary { op, left, right, .. } => self.infix(left, operator(*op), right, rank(expr)),
            Expr::Compare { op, left, right, .. } => self.infix(left, relation(*op), right, Rank::Other),
            Expr::Float { .. } | Expr::Undefined(_) | Expr::Unknown(_) => None,
        }
    }

    /// The object at `address`, such as `p->next`; with a `size`, the scalar of that size at its start.
    pub fn place(self, address: &Expr, size: Option<u64>) -> Option<String> {
        if let Some((name, ty)) = self.object(address) {
            let inner = ty.zip(size).and_then(|(ty, size)| scalar_at(self.program, ty, 0, Some(size)));
            return is_atom(name).then(|| join(name, &inner.map(|member| member.path).unwrap_or_default()));
        }
        let (base, path) = match address {
            Expr::Field { base, record, offset } => (base, self.member(*record, *offset, size)?),
            Expr::Offset { base, bytes } => (base, self.element(base, bytes, size)?),
            _ => return Some(format!("*{}", self.operand(address, Rank::Product)?)),
        };
        let base = self.operand(base, Rank::Product)?;
        let pointer = if base.starts_with('*') { format!("({base})") } else { base.clone() };
        Some(match base.strip_prefix('&') {
            Some(object) => join(object, &path),
            None if path.starts_with('[') => pointer + &path,
            None => format!("{pointer}->{path}"),
        })
    }

    /// The name and type of the variable that this is the address of.
    fn object(&self, address: &Expr) -> Option<(&str, Option<TypeId>)> {
        match address {
            Expr::Var(id, _) => {
                let variable = Some(&self.function.variables[id.index()]).filter(|variable| variable.holds_address)?;
                Some((variable.name.as_deref().unwrap_or(""), variable.ty))
            }
            Expr::Global(id) => Some((&self.program.globals[id.index()].name, self.program.globals[id.index()].ty)),
            _ => None,
        }
    }

    fn member(self, ty: TypeId, offset: u64, size: Option<u64>) -> Option<String> {
        let mut members = members_at(self.program, ty, offset, size).into_iter();
        if size.is_some() { members.next_back() } else { members.next() }.map(|member| member.path)
    }

    /// The path from `base` to what lies `bytes` after it.
    fn element(self, base: &Expr, bytes: &Expr, size: Option<u64>) -> Option<String> {
        let index = match (bytes, base) {
            (Expr::Const { value, scalar }, _) => {
                let ty = match (self.object(base), base) {
                    (Some((_, ty)), _) => ty?,
                    (None, Expr::Var(id, _)) => pointee(self.program, self.function.variables[id.index()].ty?)?,
                    _ => return None,
                };
                return self.member(ty, sign_extend(*value, scalar.bits).try_into().ok()?, size);
            }
            (Expr::Binary { op: BinaryOp::Mul, left, right, .. }, _) if matches!(**right, Expr::Const { .. }) => left,
            _ => bytes,
        };
        Some(format!("[{}]", self.expression(index)?))
    }

    /// The call whose result is all that a temporary ever holds.
    fn call_behind(self, temporary: VarId) -> Option<String> {
        let commands =
            self.function.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.command);
        let mut writers =
            commands.filter(|command| !matches!(command, Command::Forget(_)) && command.targets().contains(&temporary));
        match (writers.next()?, writers.next()) {
            (Command::Input { source: InputSource::Function { name, .. }, .. }, None) => Some(format!("{name}()")),
            (Command::Call { callee: Expr::Function(id), arguments, .. }, None) => {
                Some(format!("{}({})", self.program.function(*id).name, if arguments.is_empty() { "" } else { "…" }))
            }
            _ => None,
        }
    }

    fn infix(self, left: &Expr, symbol: &str, right: &Expr, own: Rank) -> Option<String> {
        let left =
            if own != Rank::Other && rank(left) == own { self.expression(left) } else { self.operand(left, own) };
        Some(format!("{} {symbol} {}", left?, self.operand(right, own)?))
    }

    /// In parentheses, unless it binds more tightly than `context`.
    fn operand(self, expr: &Expr, context: Rank) -> Option<String> {
        self.expression(expr).map(|text| if rank(expr) > context { text } else { format!("({text})") })
    }
}

fn join(object: &str, path: &str) -> String {
    let dot = if path.is_empty() || path.starts_with('[') { "" } else { "." };
    format!("{object}{dot}{path}")
}

pub fn operator(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::SignedDiv | BinaryOp::UnsignedDiv => "/",
        BinaryOp::SignedRem | BinaryOp::UnsignedRem => "%",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::ShiftLeft => "<<",
        BinaryOp::LogicalShiftRight | BinaryOp::ArithmeticShiftRight => ">>",
    }
}

fn relation(op: Comparison) -> &'static str {
    match op {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less { .. } => "<",
        Comparison::LessOrEqual { .. } => "<=",
        Comparison::Greater { .. } => ">",
        Comparison::GreaterOrEqual { .. } => ">=",
    }
}
