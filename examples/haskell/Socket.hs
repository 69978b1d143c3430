-- A protocol in the types: a simulated socket that must be connected, logged in to, and closed, in order.
--
-- The phase is a type index, and each operation uses up the socket of the old phase. Sending before logging
-- in, using a stale socket and forgetting to close are all type errors.
{-# LANGUAGE DataKinds, GADTs, KindSignatures, LambdaCase, LinearTypes #-}
module Main (main) where

import Control.Monad (forM_, unless)
import Data.Char (toUpper)
import Data.Kind (Type)

data Ur a where
  Ur :: a -> Ur a

infixl 1 &
(&) :: a %1 -> (a %1 -> b) %1 -> b
x & f = f x

data Phase = Fresh | Connected | Trusted

data Event = Dialled String Int | Denied | Admitted | Sent String | Closed
  deriving (Eq, Show)

data Server = Server {host :: String, port :: Int, password :: String, answer :: String -> String}

-- The events are kept newest first. A library would hide these constructors.
data Socket :: Phase -> Type where
  Idle :: Socket 'Fresh
  Guest :: Server -> [Event] -> Socket 'Connected
  Member :: Server -> [Event] -> Socket 'Trusted

-- The result is unrestricted, so the socket cannot leave inside it.
withSocket :: (Socket 'Fresh %1 -> Ur a) %1 -> Ur a
withSocket client = client Idle

connect :: Server -> Socket 'Fresh %1 -> Socket 'Connected
connect server@Server {host = h, port = p} Idle = Guest server [Dialled h p]

-- A refusal gives the socket back in its old phase.
login :: String -> Socket 'Connected %1 -> Either (Socket 'Connected) (Socket 'Trusted)
login attempt (Guest server events)
  | attempt == password server = Right (Member server (Admitted : events))
  | otherwise = Left (Guest server (Denied : events))

request :: String -> Socket 'Trusted %1 -> (Ur String, Socket 'Trusted)
request text (Member server events) = (Ur (answer server text), Member server (Sent text : events))

-- Allowed in every phase.
close :: Socket phase %1 -> Ur [Event]
close Idle = Ur []
close (Guest _ events) = Ur (reverse (Closed : events))
close (Member _ events) = Ur (reverse (Closed : events))

converse :: [String] -> Socket 'Trusted %1 -> Ur ([String], [Event])
converse = go []
  where
    go :: [String] -> [String] -> Socket 'Trusted %1 -> Ur ([String], [Event])
    go replies [] socket = close socket & \(Ur events) -> Ur (reverse replies, events)
    go replies (text : texts) socket =
      request text socket & \(Ur reply, socket') -> go (reply : replies) texts socket'

-- Try each password in turn, and send the requests once one is accepted.
visit :: [String] -> [String] -> Socket 'Connected %1 -> Ur ([String], [Event])
visit [] _ socket = close socket & \(Ur events) -> Ur ([], events)
visit (attempt : attempts) texts socket = login attempt socket & \case
  Left refused -> visit attempts texts refused
  Right trusted -> converse texts trusted

main :: IO ()
main = forM_ [shout, mirror, mirror {password = "changed"}] $ \server -> do
  let Ur (replies, events) =
        withSocket (\socket -> visit ["guest", "sesame"] ["ping", "stop"] (connect server socket))
  print events
  unless (null replies) $ putStrLn ("  replies: " ++ unwords replies)
  where
    shout = Server {host = "shout", port = 7, password = "guest", answer = map toUpper}
    mirror = shout {host = "mirror", password = "sesame", answer = reverse}
