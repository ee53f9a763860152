package io.firesteel.internal.expressions

import org.apache.spark.sql.{Column, SparkSession, functions => F}
import org.apache.spark.sql.catalyst.expressions.Expression

import io.firesteel.internal.Guard

/** One SQL function. Python and Scala call it too, by [[prefixedName]].
  *
  * @param parameters
  *   their names; one that may be left off ends in `?`, and one that may repeat in `*`
  */
private[firesteel] abstract class Definition(val name: String, parameters: String*) {

  /** Whether SQL may call it by its plain name. */
  def isPublic: Boolean = true

  protected def build(arguments: Arguments): Expression

  /** Nobody else's function has this name, even beside Glow. */
  final def prefixedName: String = s"firesteel_$name"

  final def builder: Seq[Expression] => Expression = { given =>
    val least = parameters.count(_.last.isLetter)
    if (given.length < least || given.length > parameters.length && parameters.last.last != '*') {
      throw new IllegalArgumentException(
        s"$name takes (${parameters.mkString(", ")}), not ${given.length} arguments."
      )
    }
    Guard.feature(
      s"run $name",
      "Read the file with its reader's options, and use Spark's own functions."
    ) {
      build(new Arguments(name, parameters.map(_.filter(_.isLetter)), given))
    }
  }

  /** For a session that may have only the jar. */
  final def apply(arguments: Column*): Column = {
    SparkSession.getActiveSession.orElse(SparkSession.getDefaultSession).foreach(addTo)
    F.call_function(prefixedName, arguments: _*)
  }

  /** A function of the user's own keeps its name. */
  final def addTo(spark: SparkSession): Unit =
    Guard.feature("add its functions to a running session", "Start it with the extension.") {
      try {
        val registry = spark.sessionState.functionRegistry
        val taken = registry.listFunction().map(_.funcName)
        names.filterNot(taken.contains).foreach {
          registry.createOrReplaceTempFunction(_, builder, "scala_udf")
        }
      } catch { case _: LinkageError if spark.catalog.functionExists(prefixedName) => () }
    }

  final def names: Seq[String] = if (isPublic) Seq(prefixedName, name) else Seq(prefixedName)
}
