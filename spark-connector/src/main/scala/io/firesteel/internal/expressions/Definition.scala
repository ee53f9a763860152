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
  protected def parameterNames: Seq[String] = parameters.map(_.filter(_.isLetter))

  /** Whether SQL may call it by its plain name. */
  def isPublic: Boolean = true

  protected def build(arguments: Arguments): Expression

  /** What to use on a Spark where [[build]] does not link. */
  def remedy: String = "Use Spark's own functions."

  /** Nobody else's function has this name, even beside Glow. */
  final def prefixedName: String = s"firesteel_$name"

  final def builder: Seq[Expression] => Expression = { given =>
    checkCount(given.length)
    Guard.feature(s"run $name", remedy)(build(new Arguments(name, parameterNames, given)))
  }

  /** For a session that may have only the jar. */
  def apply(arguments: Column*): Column = {
    session.foreach(Definition.addAll(_, Seq(this)))
    F.call_function(prefixedName, arguments: _*)
  }

  final def names: Seq[String] = if (isPublic) Seq(prefixedName, name) else Seq(prefixedName)

  protected final def session: Option[SparkSession] =
    SparkSession.getActiveSession.orElse(SparkSession.getDefaultSession)

  protected final def checkCount(count: Int): Unit = {
    val least = parameters.count(_.last.isLetter)
    if (count < least || count > parameters.length && parameters.last.last != '*') {
      throw new IllegalArgumentException(
        s"$name takes (${parameters.mkString(", ")}), not $count arguments."
      )
    }
  }
}

private[firesteel] object Definition {

  /** A function of the user's own keeps its name. */
  def addAll(spark: SparkSession, functions: Seq[Definition]): Unit = {
    lazy val registry = spark.sessionState.functionRegistry
    lazy val taken = registry.listFunction().map(_.funcName).toSet
    for (function <- functions)
      Guard.feature(s"add ${function.name} to a running session", function.remedy) {
        try
          function.names.filterNot(taken).foreach {
            registry.createOrReplaceTempFunction(_, function.builder, "scala_udf")
          }
        catch { case _: LinkageError if spark.catalog.functionExists(function.prefixedName) => () }
      }
  }
}
