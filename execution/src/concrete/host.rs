//! A run that is driven from outside: the host makes the arguments, calls one function after another, and may pause
//! between two calls.

use heapwise_ir::{AllocKind, Expr, FunctionId, Scalar, truncate};
use heapwise_options::Budget;

use super::contents::Byte;
use super::memory::Memory;
use super::native::OpenFile;
use super::value::Marks;
use super::{BlockKind, BlockRef, Chooser, End, Fault, Image, Machine, Moment, Trace, Turn, Value};

/// The indices of the host's unknowns in a trace start here, far above those of the run's choices.
pub const FIRST_UNKNOWN: usize = 1 << 30;

/// The state between two calls. A copy shares the contents of all blocks.
#[derive(Clone)]
pub struct Snapshot {
    memory: Memory,
    aliases: Vec<Option<Byte>>,
    uncertain_blocks: usize,
    files: Vec<OpenFile>,
}

/// What a call did with the arguments that the host marked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Observed {
    /// The last block of which it read bytes that were [`Filling::Withheld`].
    pub read_withheld: Option<BlockRef>,
    /// The least number of active calls at a comparison of [`Value::HOSTS_NULL`].
    pub null_tested_at: Option<usize>,
    pub followed_null: bool,
    /// A string that it opened as a file, though the host had given that no content.
    pub opened: Option<BlockRef>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    Zeros,
    /// Bytes that the host does not vouch for. A run that depends on them is inconclusive.
    Withheld,
}

impl Value {
    pub const HOSTS_NULL: Value = Value::marked(Marks::HOSTS_NULL);

    pub fn is_withheld(self) -> bool {
        self.marks.any(Marks::WITHHELD)
    }
}

impl Image<'_> {
    pub fn snapshot(&self) -> Option<Snapshot> {
        Some(Snapshot { memory: self.memory.clone()?, aliases: vec![None], uncertain_blocks: 0, files: vec![] })
    }
}

impl Snapshot {
    pub fn block(&self, block: BlockRef) -> &super::Block {
        self.memory.block(block)
    }

    pub fn block_count(&self) -> usize {
        self.memory.blocks.len()
    }

    /// Leaves a snapshot that cannot be resumed.
    fn take(&mut self) -> Snapshot {
        let empty = Snapshot { memory: Memory::new(64), aliases: vec![], uncertain_blocks: 0, files: vec![] };
        std::mem::replace(self, empty)
    }
}

impl<'p, 'r> Machine<'p, 'r> {
    /// Takes the state out of `snapshot`. The image's start function must only stop, and its parameters get the results
    /// of calls.
    pub fn resume(image: &'r Image<'p>, snapshot: &mut Snapshot, chooser: &'r mut dyn Chooser) -> Self {
        let Snapshot { memory, aliases, uncertain_blocks, files } = snapshot.take();
        let resumed_at = memory.now.step;
        Machine {
            aliases,
            uncertain_blocks,
            files,
            extra_work: 0,
            resumed_at,
            ..Machine::starting(image, memory, chooser)
        }
    }

    pub fn pause(self) -> Snapshot {
        let Machine { memory, aliases, uncertain_blocks, files, .. } = self;
        Snapshot { memory, aliases, uncertain_blocks, files }
    }

    /// Starts a call, which [`Machine::complete`] runs. Each argument has all 64 bits.
    pub fn begin(&mut self, function: FunctionId, arguments: &[Value]) -> Result<(), End> {
        let arguments: Vec<_> = arguments.iter().map(|value| (*value, 64)).collect();
        self.memory.now.step += 1;
        self.memory.epoch = (self.memory.now.step, self.memory.blocks.len());
        self.memory.journal.clear();
        self.memory.now.site = super::Site { function, position: self.program.function(function).position };
        self.enter(function, &self.program.function(self.image.start).parameters, &arguments)
    }

    /// The results of the call, or how it ended without any.
    #[inline]
    pub fn complete(
        &mut self,
        steps: u64,
        budget: &Budget,
        mut after_step: impl FnMut(&Self, Option<Turn>),
    ) -> Result<Vec<Value>, End> {
        let end = self.run(steps, budget, |machine, turn| {
            after_step(machine, turn);
            if machine.callers.is_empty() { Err(End::Stopped) } else { Ok(()) }
        });
        self.work_limit = u64::MAX;
        match end {
            End::Stopped if self.callers.is_empty() => {
                let blank = vec![Value::BLANK; self.variables.len()];
                Ok(std::mem::replace(&mut self.variables, blank))
            }
            _ => Err(end),
        }
    }

    /// The fault that ended the call, if the property forbids it.
    pub fn fault(&self) -> Option<Fault<'p>> {
        self.fault.filter(|fault| self.image.property.is_violated_by(fault.kind))
    }

    pub fn observed(&self) -> Observed {
        self.observed
    }

    /// When the run first depended on uninitialised memory, and when on the addresses of blocks.
    pub fn dependences(&self) -> [Option<Moment>; 2] {
        [self.first_guess, self.first_use_of_layout]
    }

    pub fn take_trace(&mut self) -> Option<Trace> {
        self.trace.take()
    }

    /// A block that lives until it is freed, if it is `on_heap`, or else until it is retired.
    pub fn provide(&mut self, size: u64, filling: Filling, on_heap: bool) -> Result<Value, End> {
        let kind = if on_heap { BlockKind::Heap } else { BlockKind::Stack(None) };
        let byte = if filling == Filling::Zeros { Byte::ZERO } else { Byte::WITHHELD };
        let block = self.memory.allocate(kind, size, byte).ok_or(End::Inconclusive)?;
        self.extra_work += 2 + self.block(block).contents.stored() as u64 / 32;
        Ok(self.pointer_to(block))
    }

    pub fn retire(&mut self, block: BlockRef) {
        self.memory.kill(block);
    }

    /// Keeps a block from counting as lost from now on.
    pub fn forgive(&mut self, block: BlockRef) {
        self.memory.block_mut(block).escaped = true;
    }

    /// Writes to a range that lies in a live block.
    pub fn put(&mut self, block: BlockRef, offset: u64, value: Value, length: u64) {
        self.write_value(block, offset, value, length);
    }

    /// Writes one byte of each value, from the start of a block that is large enough.
    pub fn put_bytes(&mut self, block: BlockRef, values: &[Value]) {
        let bytes: Vec<Byte> = values.iter().map(|value| super::access::split(*value)[0]).collect();
        self.memory.write(block, 0, &bytes);
        self.charge(bytes.len() as u64 / 4);
    }

    /// Counts work that the host does.
    pub fn charge(&mut self, work: u64) {
        self.extra_work += work;
    }

    pub fn work_since_resumed(&self) -> u64 {
        self.work() - self.resumed_at
    }

    /// The blocks from before the current call that it has written or killed.
    pub fn journal(&self) -> &[BlockRef] {
        &self.memory.journal
    }

    /// Whether the current call made the block.
    pub fn is_new(&self, block: BlockRef) -> bool {
        block.index() >= self.memory.epoch.1
    }

    pub fn has_new_heap_blocks(&self) -> bool {
        self.memory.blocks[self.memory.epoch.1..].iter().any(|block| block.is_live && block.kind == BlockKind::Heap)
    }

    pub fn is_in_this_call(&self, moment: Moment) -> bool {
        moment.step > self.memory.epoch.0
    }

    pub fn is_traced(&self) -> bool {
        self.trace.is_some()
    }

    /// A number, which in a traced run is the unknown with this index.
    pub fn unknown(&mut self, index: usize, number: u64, bits: u8) -> Value {
        let number = truncate(number, bits);
        let term = self.trace.as_mut().and_then(|trace| trace.terms.choice(FIRST_UNKNOWN + index, bits, number));
        Value { term, ..Value::of(number) }
    }

    pub fn address_of(&self, function: FunctionId) -> Value {
        self.pointer_to(self.image.function_block(function))
    }

    pub fn advanced(&mut self, pointer: Value, bytes: u64) -> Value {
        self.offset(pointer, Value::of(bytes))
    }

    pub fn pointer_bytes(&self) -> u64 {
        Scalar::pointer(self.program.pointer_bits).bytes()
    }

    /// Hash functions read the aligned word that holds a last byte, and mask the rest. That cannot leave the page, and
    /// no maintainer takes it for a fault, so in a hosted run only the bytes under the mask are read.
    #[cold]
    pub(super) fn read_under_mask(&mut self, word: &'p Expr, mask: &Expr) -> Result<Value, End> {
        let is_hosted = !self.image.natives.is_empty();
        let (Expr::Load { address, scalar, .. }, &Expr::Const { value: mask @ 1.., .. }, true) =
            (word, mask, is_hosted)
        else {
            return Err(End::Faulted);
        };
        let pointer = self.evaluate(address)?;
        if !pointer.number.is_multiple_of(scalar.bytes()) {
            return Err(End::Faulted);
        }
        let bits = (mask.ilog2() as u8 + 1).next_multiple_of(8);
        let fault = self.fault.take();
        let value = self.load(pointer, Scalar::int(bits)).inspect_err(|_| self.fault = fault)?;
        Ok(self.resize(value, bits, scalar.bits))
    }

    #[cold]
    pub(super) fn note_null_test(&mut self, left: Value, right: Value) {
        if left.number == right.number && !self.frame.function.is_model {
            let depth = self.callers.len();
            self.observed.null_tested_at = Some(self.observed.null_tested_at.map_or(depth, |least| least.min(depth)));
        }
    }

    /// Memory of the C library, which is never lost.
    pub(super) fn library_block(&mut self, size: u64) -> Result<BlockRef, End> {
        self.allocate(Value::of(size), AllocKind::Library)?.block.ok_or(End::Inconclusive)
    }
}
