//! Memory at fixed addresses that the user vouches for. It keeps nothing: a read may give any value.

use std::sync::LazyLock;

use heapwise_ir::{InputSource, Scalar};

use super::contents::Byte;
use super::{BlockKind, BlockRef, End, Machine, Operation, Source, Value};

static READING: LazyLock<InputSource> =
    LazyLock::new(|| InputSource::Environment { description: "what is read from the device".into(), signed: false });

impl Machine<'_, '_> {
    /// A new block that stands for a range of a device, for one access.
    #[cold]
    pub(super) fn visit_device(
        &mut self,
        address: Value,
        length: Value,
        operation: Operation,
    ) -> Result<Option<BlockRef>, End> {
        let end = address.number.saturating_add(length.number);
        if !self.image.options.devices.iter().any(|device| device.start <= address.number && end <= device.end) {
            return Ok(None);
        }
        self.use_value(address, super::Use::Index)?;
        let (_, length) = (self.pin(address)?, self.pin(length)?);
        let block = self.memory.allocate(BlockKind::Library, length, Byte::UNKNOWN).ok_or(End::Inconclusive)?;
        if operation == Operation::Read && length <= 8 {
            let value = self.choose(Source::Input(&READING), Scalar::int(8 * length as u8));
            self.write_value(block, 0, value, length);
        }
        Ok(Some(block))
    }
}
