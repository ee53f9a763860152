package io.firesteel.internal.registry

import org.apache.spark.sql.DataFrame

import io.firesteel.frames.Transformer
import io.firesteel.internal.editing.{MergeSamples, RecountAlleles, SortVariants}
import io.firesteel.internal.genotypes.SampleQc
import io.firesteel.internal.normalize.NormalizeVariants
import io.firesteel.internal.split.SplitMultiallelics
import io.firesteel.pipe.{Pipe, PipeCleanup}

/** Every transformer. A new one is a [[Transformer]] and a line here. */
private[firesteel] object TransformerTable {
  private val all: Seq[Transformer] =
    Seq(
      Pipe,
      PipeCleanup,
      SplitMultiallelics,
      NormalizeVariants,
      SampleQc,
      RecountAlleles,
      SortVariants,
      MergeSamples
    )

  def run(name: String, df: DataFrame, options: Map[String, Any]): DataFrame = {
    val transformer = all.find(known => Transformer.isSame(known.name, name)).getOrElse {
      throw new IllegalArgumentException(
        s"Unknown transformer '$name': use ${Transformer.listed(all.map(_.name), "or")}."
      )
    }
    FunctionTable.register(df.sparkSession)
    transformer(df, options)
  }
}
