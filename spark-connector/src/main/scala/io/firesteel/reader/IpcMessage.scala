package io.firesteel.reader

import java.nio.{ByteBuffer, ByteOrder}

/** A cursor over the columns and buffers of one Arrow IPC record batch, in depth-first order.
  *
  * Spark's lines carry incompatible versions of Arrow's Java library, so this reads the three
  * FlatBuffers fields that it needs by itself.
  */
private[reader] final class IpcMessage(val bytes: Array[Byte]) {
  import IpcMessage._

  private val view = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN)
  private val body = PrefixBytes + view.getInt(PrefixBytes - 4)
  private val recordBatch = field(follow(PrefixBytes), MessageHeader)
  // A vector starts with its length.
  private var node = field(recordBatch, BatchNodes) + 4
  private var buffer = field(recordBatch, BatchBuffers) + 4

  /** Moves to the next column, and returns how many of its values are null. */
  def nextNullCount(): Int = {
    node += EntryBytes
    view.getLong(node - 8).toInt
  }

  /** Moves to the next buffer, and returns where in [[bytes]] it starts. */
  def nextBuffer(): Int = {
    buffer += EntryBytes
    body + view.getLong(buffer - EntryBytes).toInt
  }

  private def follow(at: Int): Int = at + view.getInt(at)

  private def field(table: Int, index: Int): Int = follow(
    table + view.getShort(table - view.getInt(table) + 4 + 2 * index)
  )
}

private object IpcMessage {

  /** The continuation marker, and the size of the metadata. */
  private val PrefixBytes = 8

  /** A node is a length and a null count; a buffer is an offset and a length. */
  private val EntryBytes = 16

  // Field numbers in Arrow's Message.fbs.
  private val MessageHeader = 2
  private val BatchNodes = 1
  private val BatchBuffers = 2
}
