package io.firesteel.frames

import java.util.Locale

import org.apache.spark.sql.DataFrame

import io.firesteel.bridge.Json

/** One transformer. Its name and its options' are in snake case here, and in any case for users. */
private[firesteel] abstract class Transformer(val name: String, optionNames: String*) {
  protected def run(df: DataFrame, options: Map[String, String]): DataFrame

  final def apply(df: DataFrame, options: Map[String, Any]): DataFrame = run(
    df,
    options.filter(_._2 != null).map { case (key, value) =>
      optionNamed(key).getOrElse {
        val choices = if (optionNames.isEmpty) "none" else Transformer.listed(optionNames, "and")
        throw new IllegalArgumentException(s"Unknown option '$key': $name takes $choices.")
      } -> (value match {
        case items: Iterable[_] => Json.text(items.map(_.toString))
        case items: Array[_] => Json.text(items.toSeq.map(_.toString))
        case other => other.toString
      })
    }
  )

  protected def optionNamed(key: String): Option[String] =
    optionNames.find(Transformer.isSame(_, key))

  /** A list, or names between commas. */
  protected final def names(options: Map[String, String], key: String): Option[Seq[String]] =
    options.get(key).map { text =>
      if (text.trim.startsWith("[")) Json.strings(Json.parse(text))
      else text.split(',').toSeq.map(_.trim).filter(_.nonEmpty)
    }

  /** One of `choices`, of which the first is the default. */
  protected final def word(options: Map[String, String], key: String, choices: String*): String =
    options.get(key).fold(choices.head) { text =>
      choices.find(_.equalsIgnoreCase(text)).getOrElse {
        throw new IllegalArgumentException(
          s"$key is ${Transformer.listed(choices, "or")}, not '$text'."
        )
      }
    }

  protected final def flag(options: Map[String, String], key: String): Option[Boolean] =
    options.get(key).map { text =>
      if (Seq("true", "false").exists(_.equalsIgnoreCase(text))) text.toBoolean
      else throw new IllegalArgumentException(s"$key is true or false, not '$text'.")
    }
}

private[firesteel] object Transformer {
  def listed(names: Seq[String], word: String): String =
    (Seq(names.init.mkString(", ")).filter(_.nonEmpty) :+ names.last).mkString(s" $word ")

  def isSame(first: String, second: String): Boolean =
    Seq(first, second).map(_.replace("_", "").toLowerCase(Locale.ROOT)).distinct.length == 1
}
