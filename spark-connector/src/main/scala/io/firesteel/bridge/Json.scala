package io.firesteel.bridge

import com.fasterxml.jackson.core.{JsonFactoryBuilder, StreamReadConstraints}
import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import com.fasterxml.jackson.databind.node.{ArrayNode, ObjectNode}
import com.fasterxml.jackson.databind.util.RawValue

/** Shorthand for the Jackson that Spark provides. */
private[firesteel] object Json {
  private val mapper = new ObjectMapper(
    // A plan's constant may have some numbers for each of a biobank's samples.
    new JsonFactoryBuilder()
      .streamReadConstraints(StreamReadConstraints.builder.maxStringLength(Int.MaxValue).build)
      .build
  )

  def parse(bytes: Array[Byte]): JsonNode = mapper.readTree(bytes)

  def parse(text: String): JsonNode = mapper.readTree(text)

  /** Stands for JSON that is already written. */
  def raw(text: String): JsonNode = mapper.getNodeFactory.rawValueNode(new RawValue(text))

  def bytes(node: JsonNode): Array[Byte] = mapper.writeValueAsBytes(node)

  def obj(fields: (String, Any)*): ObjectNode = {
    val node = mapper.createObjectNode()
    fields.foreach { case (name, value) => node.replace(name, of(value)) }
    node
  }

  def items(node: JsonNode): Vector[JsonNode] = Vector.tabulate(node.size)(index => node.get(index))

  def strings(node: JsonNode): Vector[String] = items(node).map(_.asText)

  def texts(node: JsonNode): Map[String, String] = {
    val all = Map.newBuilder[String, String]
    node.fieldNames.forEachRemaining(name => all += name -> node.get(name).asText)
    all.result()
  }

  /** The name and the body of one case of a Rust enum. */
  def variant(node: JsonNode): (String, JsonNode) = {
    val name = node.fieldNames.next()
    name -> node.get(name)
  }

  /** A string, a number, a boolean or null. */
  def value(node: JsonNode): Any =
    if (node.isBoolean) node.booleanValue
    else if (node.isNumber) node.numberValue
    else node.textValue

  def text(value: Any): String = mapper.writeValueAsString(of(value))

  private def of(value: Any): JsonNode = {
    val nodes = mapper.getNodeFactory
    value match {
      case node: JsonNode => node
      case None => nodes.nullNode
      case Some(present) => of(present)
      case text: String => nodes.textNode(text)
      case flag: Boolean => nodes.booleanNode(flag)
      case number: Int => nodes.numberNode(number)
      case number: Long => nodes.numberNode(number)
      case number: Double => nodes.numberNode(number)
      case values: Iterable[_] => values.foldLeft[ArrayNode](nodes.arrayNode)(_ add of(_))
      case other => throw new IllegalArgumentException(s"no JSON for $other")
    }
  }
}
