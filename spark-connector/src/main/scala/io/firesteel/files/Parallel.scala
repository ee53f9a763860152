package io.firesteel.files

import java.util.concurrent.{Callable, ExecutionException, Executors}

/** Overlaps the driver's waits on a file system. */
private[firesteel] object Parallel {
  private val Threads = 16

  def map[A, B](inputs: Seq[A])(work: A => B): Vector[B] =
    if (inputs.lengthCompare(1) <= 0) inputs.map(work).toVector
    else {
      // New threads inherit this one's class loader and Hadoop user, as a shared pool's would not.
      val pool = Executors.newFixedThreadPool(Threads)
      try
        inputs.toVector
          .map(input => pool.submit(new Callable[B] { def call(): B = work(input) }))
          .map(_.get)
      catch { case failure: ExecutionException => throw failure.getCause }
      finally { val _ = pool.shutdownNow() }
    }
}
